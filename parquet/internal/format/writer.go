package format

import (
	"regexp"
	"strconv"
)

// Writer is the program that wrote a file.
type Writer struct {
	Name         string
	Major, Minor int // 0 if it gives no version
}

var writerPattern = regexp.MustCompile(`(?s)^(.*?)(?: version v?(\d+)(?:\.(\d+))?.*)?$`)

// ParseWriter reads a footer's CreatedBy, such as "parquet-mr version 1.13.1 (build db41831)".
func ParseWriter(createdBy string) Writer {
	match := writerPattern.FindStringSubmatch(createdBy)
	major, _ := strconv.Atoi(match[2])
	minor, _ := strconv.Atoi(match[3])
	return Writer{match[1], major, minor}
}

// Before reports whether the writer's version is below major.minor.
func (w Writer) Before(major, minor int) bool {
	return w.Major < major || (w.Major == major && w.Minor < minor)
}
