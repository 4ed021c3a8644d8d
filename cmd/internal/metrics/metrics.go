// Package metrics serves the latest answer of a repeated run to Prometheus.
package metrics

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Round is what one round found for one group.
type Round struct {
	Group   string
	Status  string
	At      time.Time             // when the windows held
	Windows map[string][2]float64 // low and high, by statistic

	Cost                          float64
	Queries, Failures, Violations int
	FailedItems                   int // that the round wanted and did not get, paused ones included
}

var (
	ofGroup  = []string{"group"}
	ofWindow = []string{"group", "statistic"}

	low         = prometheus.NewDesc("pindown_window_low", "The low end of the statistic's window.", ofWindow, nil)
	high        = prometheus.NewDesc("pindown_window_high", "The high end of the statistic's window.", ofWindow, nil)
	age         = prometheus.NewDesc("pindown_window_age_seconds", "The time since the instant at which the window held.", ofGroup, nil)
	failedItems = prometheus.NewDesc("pindown_failed_items", "The items that the last round wanted and did not get.", ofGroup, nil)
)

// Server has the metrics at /metrics.
type Server struct {
	Address net.Addr

	server                                      http.Server
	now                                         func() time.Time
	rounds, cost, queries, failures, violations *prometheus.CounterVec

	mutex  sync.Mutex
	latest map[string]Round // by group
}

// Listen starts a server at a host and a port. now is the clock for ages.
func Listen(address string, now func() time.Time) (*Server, error) {
	if host, _, err := net.SplitHostPort(address); err != nil || host == "" {
		return nil, errors.New("--metrics needs a host and a port, such as 127.0.0.1:9464; 0.0.0.0 is every interface")
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the metrics: %w", err)
	}
	registry := prometheus.NewRegistry()
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		vector := prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
		registry.MustRegister(vector)
		return vector
	}
	s := &Server{
		Address: listener.Addr(), now: now,
		rounds:     counter("pindown_rounds_total", "The answers that were given.", "group", "status"),
		cost:       counter("pindown_cost_total", "The cost of the queries that were answered.", "group"),
		queries:    counter("pindown_queries_total", "The queries that were answered.", "group"),
		failures:   counter("pindown_failures_total", "The queries that failed.", "group"),
		violations: counter("pindown_violations_total", "The readings that lay outside their bounds.", "group"),
	}
	registry.MustRegister(s)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	s.server.Handler, s.server.ReadHeaderTimeout = routes, time.Minute
	go func() { _ = s.server.Serve(listener) }() // until Close
	return s, nil
}

// Add takes a round's findings. They replace the windows of the round before.
func (s *Server) Add(rounds []Round) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.latest = make(map[string]Round)
	for _, r := range rounds {
		group := strings.ToValidUTF8(r.Group, "\uFFFD")
		s.latest[group] = r
		s.rounds.WithLabelValues(group, r.Status).Inc()
		s.cost.WithLabelValues(group).Add(r.Cost)
		s.queries.WithLabelValues(group).Add(float64(r.Queries))
		s.failures.WithLabelValues(group).Add(float64(r.Failures))
		s.violations.WithLabelValues(group).Add(float64(r.Violations))
	}
}

// Describe implements [prometheus.Collector].
func (s *Server) Describe(out chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{low, high, age, failedItems} {
		out <- description
	}
}

// Collect implements [prometheus.Collector], so that an age is that at the time of the request.
func (s *Server) Collect(out chan<- prometheus.Metric) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	gauge := func(description *prometheus.Desc, x float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, x, labels...)
	}
	for group, r := range s.latest {
		gauge(age, s.now().Sub(r.At).Seconds(), group)
		gauge(failedItems, float64(r.FailedItems), group)
		for statistic, window := range r.Windows {
			gauge(low, window[0], group, statistic)
			gauge(high, window[1], group, statistic)
		}
	}
}

// Close stops the server.
func (s *Server) Close() error { return s.server.Close() }
