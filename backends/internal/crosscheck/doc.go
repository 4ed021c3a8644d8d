// Package crosscheck has only tests: those that hold the backends of a build
// against each other, against published results, and to good behaviour in a
// process.
package crosscheck
