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
	"github.com/pindown-opt/pindown/source/internal/answer"
	"github.com/pindown-opt/pindown/source/internal/commandline"
)

const (
	// maxStderr is how much of a command's standard error is kept.
	maxStderr = 64 << 10

	// pipeGrace is how long a child that a command left behind may hold its output open.
	pipeGrace = time.Second
)

// command fetches each value by running a program, without a shell.
type command struct {
	line      *commandline.Line
	format    answer.Format
	usesGroup bool
	secrets   secret.Set
}

// NewCommand returns the source that runs a command line with {id} in some
// argument, and perhaps {group}. The line is cut into words before those are put in.
// It is refused if a shell or an interpreter would run them as code.
func NewCommand(text string, options Options) (*Remote, error) {
	text, names := numberKeys(text, options.Keys), placeholders(options.Keys)
	line, err := commandline.Parse(text, names)
	if err != nil {
		return nil, err
	}
	program := line.Words[0]
	if strings.Contains(program, "=") && !isFile(program) {
		return nil, errors.New("the source's command runs without a shell; set variables before pindown, whose environment it inherits")
	}
	s := &command{line: line, format: answer.NewFormat(options.Field, options.Pairs, options.Axis), usesGroup: containsAll(text, names)}
	s.findSecrets()
	if _, err := exec.LookPath(program); err != nil {
		// A line quoted as a whole would be taken for the program's name.
		name, _, _ := strings.Cut(program, " ")
		return nil, fmt.Errorf("cannot run %s: %w", s.secrets.Line(name), errors.Unwrap(err))
	}
	options.Retries = 0 // nothing says that a failure will pass, or that it is harmless to repeat
	return New(s, options), nil
}

// findSecrets suspects every argument that is no file, since the command may echo it.
func (s *command) findSecrets() {
	s.secrets.AddEnvironment()
	visible := slices.DeleteFunc(slices.Clone(s.line.Words[1:]), isFile)
	s.secrets.Search(strings.Join(visible, "\n"))
	for _, argument := range visible {
		if strings.HasPrefix(argument, "-") {
			_, argument, _ = strings.Cut(argument, "=")
		}
		if !s.line.HasPlaceholder(argument) {
			s.secrets.Suspect(argument)
		}
	}
}

func isFile(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (s *command) Identity() string { return secret.Strip(strings.Join(s.line.Words, "\n")) }
func (s *command) UsesGroup() bool  { return s.usesGroup }
func (s *command) Close()           {}

func (s *command) Fetch(ctx context.Context, query Query) ([]model.Range, error) {
	arguments, err := s.line.Arguments(query.texts())
	if err != nil {
		return nil, err
	}
	var output string
	err = query.Attempt(ctx, func(ctx context.Context) (err error) {
		output, err = s.run(ctx, arguments, query)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.format.Parse(output, &s.secrets)
}

func (s *command) run(ctx context.Context, arguments []string, query Query) (string, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	stdout := &capture{limit: query.Limit, onFull: stop}
	stderr := &capture{limit: maxStderr, onFull: func() {}}
	child := exec.CommandContext(ctx, s.line.Words[0], arguments...)
	child.Stdout, child.Stderr, child.WaitDelay = stdout, stderr, pipeGrace
	process.KillWithChildren(child)

	err := child.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		_ = child.Cancel() // the command succeeded, and what it left behind may be gone already
		err = nil
	}
	switch {
	case stdout.full:
		return "", query.TooLong()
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
