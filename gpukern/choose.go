package gpukern

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
)

// openFree opens the first of the cards that is not Busy, or else the one with the most free memory.
// It passes over a GPU that does not open, and returns the ordinal of the one that does. loads is by ordinal.
func openFree(driver cuda.Driver, cards []cuda.Card, loads []cuda.Load, kernels string) (device.Device, int, error) {
	var shared []cuda.Card
	var failure error
	for _, card := range cards {
		held, first := claimCard(card)
		if !first || inUse(card, loads[card.Ordinal]) {
			held.release()
			shared = append(shared, card)
			continue
		}
		d, err := openCard(driver, card, held, kernels)
		if err == nil {
			return d, card.Ordinal, nil
		}
		failure = cmp.Or(failure, err)
	}
	free := func(card cuda.Card) int64 { return card.Memory - loads[card.Ordinal].Used }
	slices.SortStableFunc(shared, func(a, b cuda.Card) int { return cmp.Compare(free(b), free(a)) })
	for _, card := range shared {
		held, _ := claimCard(card)
		d, err := openCard(driver, card, held, kernels)
		if err == nil {
			return d, card.Ordinal, nil
		}
		failure = cmp.Or(failure, err)
	}
	return nil, 0, failure
}

// OpenWithRoom is Open of AnyFree, among the GPUs that have so many bytes free.
func OpenWithRoom(bytes int64, kernels string) (device.Device, int, error) {
	driver, cards, err := discover()
	if err != nil {
		return nil, 0, err
	}
	loads := cuda.Loads(cards)
	cards = slices.DeleteFunc(cards, func(card cuda.Card) bool { return card.Memory-loads[card.Ordinal].Used < bytes })
	if len(cards) == 0 {
		return nil, 0, errors.New("no GPU has room")
	}
	return openFree(driver, cards, loads, kernels)
}

// inUse also looks at memory, since a container sees no process outside it. The driver and a display take under a tenth.
func inUse(card cuda.Card, load cuda.Load) bool { return load.Computing || load.Used > card.Memory/10 }

// claim is a lock on a file that stands for a card. Runs that start together all find the first card idle,
// and the claim sends them to different ones.
type claim struct{ file *os.File }

// claimCard reports false if another of this user's runs holds the claim.
func claimCard(card cuda.Card) (claim, bool) {
	path := filepath.Join(os.TempDir(), fmt.Sprintf("rsc-tui-%d-gpu-%s.lock", os.Getuid(), card.Bus))
	file, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0o600)
	if err != nil {
		return claim{}, true
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = file.Close()
		return claim{}, err != syscall.EWOULDBLOCK
	}
	return claim{file}, true
}

func (c claim) release() {
	if c.file != nil {
		_ = c.file.Close()
	}
}
