// Package usage makes the help of the commands, and says what a mistaken command
// line may have meant.
package usage

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// RefuseRepeats refuses two different values for a flag that takes one. Package
// pflag would keep the last.
func RefuseRepeats(cmd *cobra.Command, args []string) error {
	if cmd.DisableFlagParsing { // a shell asks for completions
		return nil
	}
	given := make(map[string]string)
	return cmd.Flags().ParseAll(args, func(flag *pflag.Flag, text string) error {
		earlier, isRepeated := given[flag.Name]
		given[flag.Name] = text
		if _, isList := flag.Value.(interface{ GetSlice() []string }); isRepeated && earlier != text && !isList {
			// The values are not quoted, as they may be URLs with passwords.
			return fmt.Errorf("--%s takes one value, and was given two different ones", flag.Name)
		}
		return nil
	})
}

// ExplainUnknownCommand returns the error for arguments that start with no command.
func ExplainUnknownCommand(root *cobra.Command, args []string) error {
	firstWord := slices.IndexFunc(args, func(arg string) bool { return !strings.HasPrefix(arg, "-") })
	word := args[max(0, firstWord)]
	if looksLikeFile := strings.ContainsAny(word, `./\`); looksLikeFile {
		// The word is not quoted, as it may be a URL with a password.
		return errors.New("a command comes first, as in 'pindown plan TABLE --delta D' or 'pindown solve MODEL'")
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	if similar := closest(word, names); similar != nil {
		return fmt.Errorf("unknown command %q; did you mean %s?", word, strings.Join(similar, " or "))
	}
	return fmt.Errorf("unknown command %q; the commands are %s", word, strings.Join(names, ", "))
}

// ExplainFlagError rewords the errors of package pflag, so that they say what
// would have been right.
func ExplainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		err = explainUnknownFlag(cmd, unknown)
	} else if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		err = fmt.Errorf("--%s %q: %w", invalid.GetFlag().Name, invalid.GetValue(), explainValue(invalid))
	}
	return err
}

func explainUnknownFlag(cmd *cobra.Command, unknown *pflag.NotExistError) error {
	name, dashes := unknown.GetSpecifiedName(), "--"
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		name, _, _ = strings.Cut(letters, "=")
		dashes = "-"
	}
	if _, err := strconv.ParseFloat(name, 64); err == nil && dashes == "-" {
		return fmt.Errorf("unknown flag -%s; put -- before arguments that start with a dash", name)
	}
	var names, owners []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	for _, other := range cmd.Root().Commands() {
		if other != cmd && other.Flags().Lookup(name) != nil {
			owners = append(owners, other.Name())
		}
	}
	similar := closest(name, names)
	switch {
	case owners != nil && cmd.Flags().Lookup(name) == nil:
		return fmt.Errorf("unknown flag %s%s for %s; it belongs to %s", dashes, name, cmd.Name(), strings.Join(owners, ", "))
	case similar != nil:
		return fmt.Errorf("unknown flag %s%s; did you mean --%s?", dashes, name, strings.Join(similar, " or --"))
	}
	return fmt.Errorf("unknown flag %s%s", dashes, name)
}

// explainValue says what is wrong with a flag's value. pindown's own types of
// flag do that themselves.
func explainValue(invalid *pflag.InvalidValueError) error {
	switch invalid.GetFlag().Value.Type() {
	case "duration":
		if n, err := strconv.ParseFloat(invalid.GetValue(), 64); err == nil && n > 0 {
			return fmt.Errorf("a duration needs a unit, such as %[1]ss for seconds or %[1]sm for minutes", invalid.GetValue())
		}
		return errors.New("it is not a duration such as 500ms, 30s, 5m or 1h30m")
	case "int", "int64":
		if errors.Is(invalid, strconv.ErrRange) {
			return errors.New("it is too large")
		}
		return errors.New("it is not an integer")
	case "bool":
		return errors.New("the flag takes no value, or true or false")
	}
	return invalid.Unwrap()
}

// closest returns the names that a word is most likely a misspelling of or, if
// there are none, an abbreviation of.
func closest(word string, names []string) (similar []string) {
	const lettersPerEdit, maxEdits = 3, 2
	word = strings.ToLower(word)
	best := min(len(word)/lettersPerEdit, maxEdits)
	for _, name := range names {
		distance := editDistance(word, name)
		if distance < best {
			best, similar = distance, nil
		}
		if distance == best {
			similar = append(similar, name)
		}
	}
	if similar != nil || word == "" {
		return similar
	}
	for _, name := range names {
		if strings.HasPrefix(name, word) || strings.HasSuffix(name, "-"+word) {
			similar = append(similar, name)
		}
	}
	return similar
}

// editDistance is the optimal string alignment distance: the fewest insertions,
// deletions, substitutions and swaps of adjacent bytes that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1) // d[i][j] is the distance from a[:i] to b[:j]
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if swapped := i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]; swapped {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
