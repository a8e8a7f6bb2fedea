//go:build !linux

package spill

import "os"

func reserve(file *os.File, bytes int64) error { return file.Truncate(bytes) }
