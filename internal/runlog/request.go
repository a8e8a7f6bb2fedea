package runlog

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/sys/atomicfile"
)

const maxRequestBytes = 64 << 10

// Request asks a trainer for a change or an action.
type Request struct {
	ID     string        `json:"id"`
	Set    config.Change `json:"set,omitzero"`
	Action string        `json:"action,omitempty"`

	// Problem says why a request that was read cannot be taken.
	Problem error  `json:"-"`
	file    string // within the run folder
}

// Send files the request and returns its id, which the trainer's answer carries.
func (f Folder) Send(request Request) (string, error) {
	// Ids sort by time, so requests are taken in the order sent.
	request.ID = fmt.Sprintf("%019d-%s", time.Now().UnixNano(), strings.ToLower(rand.Text()[:6]))
	text, err := json.Marshal(request)
	if err != nil {
		return "", fmt.Errorf("cannot send %s: use finite numbers", request.Set)
	}
	err = atomicfile.WriteUnsynced(f.requestPath(request.ID), text)
	if errors.Is(err, fs.ErrPermission) {
		return "", fmt.Errorf("only the owner of %s can steer it: ask them, or watch it with `rsc-tui attach`", f.Dir)
	}
	return request.ID, err
}

// Requests returns the waiting requests, oldest first.
func (f Folder) Requests() []Request {
	root, err := os.OpenRoot(f.Dir)
	if err != nil {
		return nil
	}
	defer func() { _ = root.Close() }()
	return requestsIn(root)
}

func requestsIn(root *os.Root) (requests []Request) {
	entries, _ := fs.ReadDir(root.FS(), requestsDir) // with no folder there are none
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") || strings.HasSuffix(name, ".tmp") || entry.IsDir() {
			continue
		}
		request := Request{ID: strings.TrimSuffix(name, ".json"), file: filepath.Join(requestsDir, name), Problem: errNotPlain}
		if entry.Type().IsRegular() {
			request.Problem = request.read(root)
		}
		requests = append(requests, request)
	}
	return requests
}

var errNotPlain = errors.New("it is not a plain file")

// Done removes a request that has been answered.
func (f Folder) Done(request Request) { _ = os.Remove(f.Path(request.file)) }

// Withdraw takes back a request that was sent, if no trainer has taken it.
func (f Folder) Withdraw(id string) { _ = os.Remove(f.requestPath(id)) }

// DropActions withdraws each stop, pause and resume that still waits. They were meant for
// a trainer that has gone, and would halt the next at once. Changes of setting still stand.
func (f Folder) DropActions() {
	for _, request := range f.Requests() {
		if request.Problem == nil && request.Set.IsZero() {
			f.Done(request)
		}
	}
}

func (f Folder) requestPath(id string) string { return filepath.Join(f.Path(requestsDir), id+".json") }

func (r *Request) read(root *os.Root) error {
	file, err := root.OpenFile(r.file, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errNotPlain
	}
	if stat, ok := info.Sys().(*syscall.Stat_t); ok && stat.Uid != 0 && int(stat.Uid) != os.Getuid() {
		return errors.New("only the run's owner can steer it")
	}
	text, err := io.ReadAll(io.LimitReader(file, maxRequestBytes))
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(r); err != nil {
		return fmt.Errorf("it is garbled (%w): use `rsc-tui set`", err)
	}
	if known := slices.Contains([]string{ActionStop, ActionPause, ActionResume}, r.Action); !known && (r.Action != "" || r.Set.IsZero()) {
		return errors.New("it asks for nothing that a trainer can do: use `rsc-tui set`, `pause`, `resume` or `stop`")
	}
	return nil
}

// AwaitPoll waits until the next look at a folder, and reports false if ctx ends first.
func AwaitPoll(ctx context.Context, every time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(every):
		return true
	}
}
