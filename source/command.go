package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/pindown-opt/pindown/internal/base/process"
	"github.com/pindown-opt/pindown/internal/remote/secret"
	"github.com/pindown-opt/pindown/model"
)

const (
	// maxStderr is how much of a command's standard error is kept.
	maxStderr = 64 << 10

	// pipeGrace is how long a child that a command left behind may hold its output open.
	pipeGrace = time.Second
)

// Command fetches each value by running a program, without a shell.
type Command struct {
	config    Config
	program   string
	arguments []string
	secrets   secret.Set
}

// NewCommand returns the source that runs a command line with {id} in some
// argument, and perhaps {group}. The line is cut into words before those are put in.
func NewCommand(line string, config Config) (*Command, error) {
	words, err := splitWords(line)
	hasID := func(word string) bool { return strings.Contains(word, idPlaceholder) }
	switch {
	case err != nil:
		return nil, err
	case len(words) == 0 || hasID(words[0]) || !slices.ContainsFunc(words, hasID):
		return nil, errors.New("the source's command needs a program, and then {id} in an argument")
	case strings.Contains(words[0], "=") && !isFile(words[0]):
		return nil, errors.New("the source's command runs without a shell; set variables before pindown, whose environment it inherits")
	}
	s := &Command{config: config, program: words[0], arguments: words[1:]}
	s.secrets.AddEnvironment()
	visible := slices.DeleteFunc(slices.Clone(s.arguments), isFile)
	s.secrets.Search(strings.Join(visible, " "))
	for _, argument := range visible {
		if strings.HasPrefix(argument, "-") {
			_, argument, _ = strings.Cut(argument, "=")
		}
		if !hasID(argument) && !s.hasGroup(argument) {
			s.secrets.Suspect(argument)
		}
	}
	if _, err := exec.LookPath(s.program); err != nil {
		// A line quoted as a whole would be taken for the program's name.
		name, _, _ := strings.Cut(s.program, " ")
		return nil, fmt.Errorf("cannot run %s: %w", s.secrets.Line(name), errors.Unwrap(err))
	}
	return s, nil
}

// UsesGroup reports whether an argument has {group}.
func (s *Command) UsesGroup() bool { return slices.ContainsFunc(s.arguments, s.hasGroup) }

func (s *Command) hasGroup(argument string) bool {
	return s.config.Grouped && strings.Contains(argument, groupPlaceholder)
}

func isFile(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Fetch runs the command for one item. It is not retried, since nothing says
// that its failure will pass or that it is harmless to repeat.
func (s *Command) Fetch(ctx context.Context, key Key) ([]model.Range, error) {
	var output string
	err := s.config.Once(ctx, func(ctx context.Context) (err error) {
		output, err = s.run(ctx, key)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.config.parse(output, &s.secrets)
}

func (s *Command) run(ctx context.Context, key Key) (string, error) {
	replacements := []string{idPlaceholder, key.ID}
	if s.config.Grouped {
		replacements = append(replacements, groupPlaceholder, key.Group)
	}
	replacer := strings.NewReplacer(replacements...)
	arguments := make([]string, len(s.arguments))
	for i, argument := range s.arguments {
		arguments[i] = replacer.Replace(argument)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	stdout := &capture{limit: s.config.Counts.sizeLimit(key.ID), onFull: stop}
	stderr := &capture{limit: maxStderr, onFull: func() {}}
	command := exec.CommandContext(ctx, s.program, arguments...)
	command.Stdout, command.Stderr, command.WaitDelay = stdout, stderr, pipeGrace
	process.KillWithChildren(command)

	err := command.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		_ = command.Cancel() // the command succeeded, and what it left behind may be gone already
		err = nil
	}
	switch {
	case stdout.full:
		return "", tooLong(stdout.limit)
	case err == nil:
		return stdout.text.String(), nil
	}
	err = fmt.Errorf("the command failed: %w", err)
	if complaint := lastLine(s.secrets.Hide(stderr.completeLines())); complaint != "" {
		err = fmt.Errorf("%w: %s", err, s.secrets.Line(complaint))
	}
	return "", err
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// capture keeps the start of what is written to it.
type capture struct {
	text   strings.Builder
	limit  int64
	full   bool
	onFull func()
}

func (c *capture) Write(p []byte) (int, error) {
	kept := min(c.limit-int64(c.text.Len()), int64(len(p)))
	c.text.Write(p[:kept])
	if kept < int64(len(p)) {
		c.full = true
		c.onFull()
	}
	return len(p), nil
}

// completeLines leaves out a line that the limit cut, perhaps inside a secret.
func (c *capture) completeLines() string {
	text := c.text.String()
	if c.full {
		return text[:strings.LastIndexByte(text, '\n')+1]
	}
	return text
}
