package data

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"rsc-tui/data/internal/download"
	"rsc-tui/data/internal/input"
)

// fetchPublic returns the set from the cache, after downloading whatever is missing there.
func (l *loader) fetchPublic(set publicSet) (source, error) {
	dir, err := cacheFolder("data", set.name)
	if err != nil {
		return source{}, err
	}
	find := func() (source, error) {
		from, err := findWhole(dir)
		from.name, from.public = set.name, &set
		return from, err
	}
	if from, err := find(); err == nil {
		return from, nil
	}
	unlock, err := download.Lock(l.Context, dir, func() { l.Progress("waiting for another download of "+set.name, 0, 0) })
	if err != nil {
		return source{}, cmp.Or(l.Context.Err(), fmt.Errorf("cannot write in %s (%w): name another cache folder in %s",
			dir, err, cacheVariable))
	}
	defer unlock()
	if from, err := find(); err == nil {
		return from, nil
	}
	if err := l.fetchFiles(set, dir); err != nil {
		return source{}, cmp.Or(l.Context.Err(), err)
	}
	return find()
}

// fetchFiles turns to the bundle if a file cannot be had, or if the bundle is already there.
func (l *loader) fetchFiles(set publicSet, dir string) (err error) {
	if here, _ := list(dir); here.has(set.bundle.name) {
		return l.fetchBundle(set, dir)
	}
	for i := 0; i < len(set.files) && err == nil; i++ {
		err = l.fetchFile(set, set.files[i], dir)
	}
	if err == nil || set.bundle.name == "" || l.Context.Err() != nil {
		return err
	}
	if second := l.fetchBundle(set, dir); second != nil {
		cause, _, _ := strings.Cut(second.Error(), ": try again")
		return fmt.Errorf("%w; or else %s from %s (%s)", err, set.bundle.name, set.bundle.address, cause)
	}
	return nil
}

// fetchBundle replaces all the set's files, so that those of two sources never mix.
func (l *loader) fetchBundle(set publicSet, dir string) error {
	if err := l.fetchFile(set, set.bundle, dir); err != nil {
		return err
	}
	unpacked := filepath.Join(dir, stem(set.bundle.name))
	found, err := findWhole(unpacked)
	if err != nil {
		return err
	}
	for _, path := range found.files {
		if err := os.Rename(path, filepath.Join(dir, filepath.Base(path))); err != nil {
			return err
		}
	}
	return os.RemoveAll(unpacked)
}

func (l *loader) fetchFile(set publicSet, file publicFile, dir string) error {
	path := filepath.Join(dir, file.name)
	_, err := os.Stat(path)
	wasThere := err == nil
	if !wasThere {
		address := file.address
		if mirror := os.Getenv(mirrorVariable); mirror != "" {
			if address, err = url.JoinPath(mirror, set.name, file.name); err != nil ||
				!strings.HasPrefix(address, "http://") && !strings.HasPrefix(address, "https://") {
				return fmt.Errorf("%s is not a web address: set it to one that starts with http:// or https://",
					mirrorVariable)
			}
		}
		request := download.Request{
			Address: address, Path: path, Pause: l.retryPause,
			Check:    func(part string) error { return l.checkWhole(part, file.name) },
			Progress: func(done, total int64) { l.Progress("downloading "+file.name, done, total) },
		}
		if err := request.Do(l.Context); download.IsCertificateError(err) && set.plainHTTP && address == file.address {
			return fmt.Errorf("cannot download %s (%w): OGB's own loader uses %s, "+
				"which has no certificate to vouch for it; "+
				"if you accept that, fetch it from there and put it in %s", file.name, err, strings.Replace(address,
				"https:", "http:", 1), dir)
		} else if err != nil {
			return fmt.Errorf("cannot download %s (%w): try again, name a mirror in %s, or %s",
				file.name, err, mirrorVariable, set.byHand(dir))
		}
	}
	if filepath.Ext(path) != ".zip" {
		return nil
	}
	if _, err := l.OpenAs(path, input.KindZip); err != nil {
		return err
	}
	err = download.Unpack(l.Context, path, filepath.Join(dir, stem(path)),
		func(done, total int64) { l.Progress("unpacking "+file.name, done, total) })
	if errors.Is(err, download.ErrArchive) && !wasThere {
		_ = os.Remove(path)
	}
	if errors.Is(err, download.ErrArchive) {
		return input.Unreadable(path, err)
	} else if err != nil {
		return fmt.Errorf("cannot unpack %s (%w): make room, or name another cache folder in %s", path, err, cacheVariable)
	} else if !wasThere {
		return os.Remove(path)
	}
	return nil
}

// byHand says which of the files to put where.
func (set publicSet) byHand(dir string) string {
	var missing []string
	for _, file := range set.files {
		if _, err := os.Stat(filepath.Join(dir, file.name)); err != nil {
			missing = append(missing, fmt.Sprintf("%s from %s", file.name, file.address))
		}
	}
	return fmt.Sprintf("put these in %s yourself: %s", dir, strings.Join(missing, ", "))
}

// checkWhole reads a download to its end, as the kind of file that its final name promises.
func (l *loader) checkWhole(path, name string) error {
	quiet := newLoader(l.Context, l.Settings, nil)
	defer quiet.CloseFiles()
	l.Progress("checking "+name, 0, 0)
	wanted := map[string]input.Kind{".zip": input.KindZip, ".npz": input.KindZip, ".npy": input.KindNPY,
		".json": input.KindJSON, ".index": input.KindText}[filepath.Ext(name)]
	f, err := quiet.OpenAs(path, cmp.Or(wanted, input.KindPickle))
	switch {
	case err != nil:
	case f.Kind == input.KindZip:
		if err = download.CheckArchive(f, f.Size); err != nil {
			err = input.Unreadable(path, err)
		}
	case f.Kind == input.KindNPY:
		_, err = f.Array()
	case f.Kind == input.KindPickle:
		_, err = quiet.Unpickle(path, f.Stream)
	case filepath.Ext(name) == ".json":
		err = quiet.eachMember(path, func([]byte, []float64, bool) error { return nil })
	default:
		err = quiet.EachLine(path, ',', func(t *input.Text) error { _, err := t.Node(0, input.MaxNodes); return err })
		var last [1]byte
		if _, _ = f.ReadAt(last[:], f.Size-1); err == nil && last[0] != '\n' {
			err = input.Unreadable(path, io.ErrUnexpectedEOF)
		}
	}
	if err != nil { // the temporary name, and the advice to download again, would mislead
		cause, _, _ := strings.Cut(strings.ReplaceAll(err.Error(), path, "what came"), ": download")
		return errors.New(cause)
	}
	return nil
}
