package format

import (
	"strconv"
	"strings"
)

// Writer is the program that wrote a file.
type Writer struct {
	Name         string
	Major, Minor int // 0 if it gives no version
}

// ParseWriter reads a footer's CreatedBy, such as "parquet-mr version 1.13.1 (build db41831)".
func ParseWriter(createdBy string) Writer {
	name, version, _ := strings.Cut(createdBy, " version ")
	major, rest := cutNumber(strings.TrimPrefix(version, "v"))
	minor, _ := cutNumber(strings.TrimPrefix(rest, "."))
	return Writer{name, major, minor}
}

// cutNumber splits off the digits at the start of a text. None are 0.
func cutNumber(text string) (number int, rest string) {
	rest = strings.TrimLeft(text, "0123456789")
	number, _ = strconv.Atoi(text[:len(text)-len(rest)])
	return number, rest
}

// Before reports whether the writer's version is below major.minor.
func (w Writer) Before(major, minor int) bool {
	return w.Major < major || (w.Major == major && w.Minor < minor)
}
