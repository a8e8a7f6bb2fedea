// Package atomicfile replaces files so that a reader, or a crash, never sees half of one.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// TempPattern matches the temporary files that a killed writer can leave behind.
var TempPattern = "." + strings.Repeat("[A-Z2-7]", tempLetters) + ".tmp"

const tempLetters = 12

// Write gives path the bytes that fill produces, and waits for the disk.
// On any error the file that was there stays as it was.
func Write(path string, fill func(io.Writer) error) error {
	return replace(anywhere{}, path, path, true, fill)
}

// WriteBytes is Write for bytes in hand.
func WriteBytes(path string, content []byte) error { return Write(path, Bytes(content)) }

// WriteUnsynced is WriteBytes for a file that need not survive a power cut.
func WriteUnsynced(path string, content []byte) error {
	return replace(anywhere{}, path, path, false, Bytes(content))
}

// WriteIn is Write for a file in an open folder, wherever that folder is by now. It waits for the disk if sync is set.
func WriteIn(root *os.Root, name string, sync bool, fill func(io.Writer) error) error {
	return replace(root, name, filepath.Join(root.Name(), name), sync, fill)
}

// Bytes returns a fill function that writes content.
func Bytes(content []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}
}

// files is the part of os.Root that replace needs.
type files interface {
	OpenFile(name string, flag int, mode os.FileMode) (*os.File, error)
	Stat(name string) (os.FileInfo, error)
	Rename(from, to string) error
	Remove(name string) error
}

// anywhere takes names as ordinary paths.
type anywhere struct{}

func (anywhere) Stat(name string) (os.FileInfo, error) { return os.Stat(name) }
func (anywhere) Rename(from, to string) error          { return os.Rename(from, to) }
func (anywhere) Remove(name string) error              { return os.Remove(name) }
func (anywhere) OpenFile(name string, flag int, mode os.FileMode) (*os.File, error) {
	return os.OpenFile(name, flag, mode)
}

// replace writes a temporary file and renames it to name. Its errors speak of path.
func replace(in files, name, path string, sync bool, fill func(io.Writer) error) error {
	temp := filepath.Join(filepath.Dir(name), "."+rand.Text()[:tempLetters]+".tmp")
	file, err := createLike(in, temp, name)
	if err != nil {
		return naming(path, temp, err)
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	err = fill(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && sync {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = in.Rename(temp, name)
	}
	if err != nil {
		_ = in.Remove(temp)
	}
	return naming(path, temp, err)
}

// createLike creates temp with the permissions and group of the file that it will replace, if there is one.
func createLike(in files, temp, name string) (*os.File, error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	old, err := in.Stat(name)
	if err != nil {
		return in.OpenFile(temp, flags, 0o644)
	}
	file, err := in.OpenFile(temp, flags, 0o600)
	if err != nil {
		return nil, err
	}
	// Some file systems have neither groups nor permissions.
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(-1, int(stat.Gid))
	}
	_ = file.Chmod(old.Mode().Perm())
	return file, nil
}

// naming makes an error speak of the file that the caller asked for, not of its temporary.
func naming(path, temp string, err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok && filepath.Base(cause.Path) == filepath.Base(temp) {
		return &os.PathError{Op: "write", Path: path, Err: cause.Err}
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok {
		return &os.PathError{Op: "write", Path: path, Err: cause.Err}
	}
	return err
}
