// Package highs solves linear and mixed-integer programs with HiGHS, by running
// its command-line program. It needs no cgo.
//
// Each run has a private temporary folder, which is removed afterwards, and is
// killed when the context ends. The program sees numbers only: rows and columns
// are named by their positions.
package highs

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/pindown-opt/pindown/backends"
	"github.com/pindown-opt/pindown/backends/internal/bigm"
	"github.com/pindown-opt/pindown/backends/internal/driver"
)

// pathVariable is the environment variable that names the program.
const pathVariable = "PINDOWN_HIGHS"

const howToInstall = `install HiGHS, for instance with "conda install -c conda-forge highs", ` +
	"and put its program highs on the PATH or name it in " + pathVariable

// New returns the backend for the program that the environment variable
// PINDOWN_HIGHS names, or else for highs on the PATH. It starts nothing.
//
// If there is no such program, or the variable is "off", the backend's Info says
// what is missing and its methods return [backends.ErrUnavailable].
func New() backends.Backend {
	named := os.Getenv(pathVariable)
	if named == "off" {
		return missing(pathVariable + " is off; unset it to use the program highs")
	}
	path, err := find(cmp.Or(named, "highs"))
	switch {
	case err == nil:
		return build(path)
	case named == "":
		return missing(howToInstall)
	}
	return missing(fmt.Sprintf("%s names %v; %s", pathVariable, err, howToInstall))
}

// At is [New] for the program of the given path, or of that name on the PATH.
func At(program string) backends.Backend {
	path, err := find(program)
	if err != nil {
		return missing(fmt.Sprintf("the program is %v", err))
	}
	return build(path)
}

// find returns a program's absolute path, since it is run from another folder.
func find(program string) (string, error) {
	path, err := exec.LookPath(program)
	if err == nil {
		return filepath.Abs(path)
	}
	for errors.Unwrap(err) != nil { // the wrappers only repeat the name
		err = errors.Unwrap(err)
	}
	return "", fmt.Errorf("%q, which cannot be run (%w)", program, err)
}

var info = backends.Info{
	Name:    "highs",
	Summary: "HiGHS's simplex and branch and cut, as a separate program",
	Linear:  true,
	Integer: true,
	Duals:   true,
}

func build(path string) backends.Backend {
	var engines []driver.Engine
	for attempt := range attempts {
		engines = append(engines, engine(path, attempt))
	}
	return bigm.Guard(driver.New(info, engines...))
}

func missing(remedy string) backends.Backend {
	absent := info
	absent.Missing = remedy
	return driver.New(absent)
}
