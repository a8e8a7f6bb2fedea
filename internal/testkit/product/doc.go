// Package product holds the one benchmark across the product. It runs the real binary, as a user would.
//
// A base case is varied in one thing at a time: each model, sampler and task, and ten times each size. For each,
// the benchmark reports the milliseconds of every command that a user waits for, and of a step and an evaluation.
// A time that grows by much more than ten times marks a slow spot.
//
//	go test ./internal/testkit/product -run '^$' -bench . -benchtime 1x
package product
