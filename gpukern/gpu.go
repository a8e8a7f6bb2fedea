// Package gpukern is the CUDA device. Its kernels are embedded as PTX, which the driver compiles
// for the GPU at hand, so it needs no toolkit. Matrices are row-major, and stay in the GPU's memory.
//
// It serves package trainer, which opens it for --device cuda. To train on a GPU from another program, set
// Device in the settings that trainer.Create takes; docs/library.md shows how. That needs no import of this package.
package gpukern

import (
	"cmp"
	"runtime"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

// What the PTX needs.
const (
	minimumVersion    = 12000 // the CUDA that made it, which drivers have from 525 on
	minimumCapability = 50
)

// gpu implements device.Device.
type gpu struct {
	driver cuda.Driver
	blas   cuda.BLAS // nil with the built-in GEMM
	card   cuda.Card
	claim  claim
	info   device.Info
	err    error
	store

	precision string

	slots [cuda.MaxArgs]uint64 // the arguments of a launch
	marks int

	lossSum    allocation // a float64
	lossWeight float64

	spmmVariant string
	alwaysBLAS  bool // even for small products

	program     program
	adamTensors []adamTensor

	split
}

// Card is a visible GPU.
type Card struct {
	device.Info
	Busy bool // some process is using it
}

// List describes the visible GPUs, in the order of their ordinals, without taking any of their memory.
// If there is none, the error says why.
func List() (found []Card, err error) {
	_, cards, err := discover()
	if err != nil {
		return nil, err
	}
	for i, load := range cuda.Loads(cards) {
		held, first := claimCard(cards[i])
		held.release()
		found = append(found, Card{Info: describe(cards[i]), Busy: !first || inUse(cards[i], load)})
	}
	return found, err
}

func describe(card cuda.Card) device.Info {
	return device.Info{Kind: device.KindCUDA, Name: card.Name, Memory: card.Memory}
}

func discover() (cuda.Driver, []cuda.Card, error) {
	driver, err := cuda.Open()
	if err != nil {
		return nil, nil, explainOpening(err)
	}
	version, err := driver.Version()
	if err != nil {
		return nil, nil, explainOpening(err)
	}
	if version < minimumVersion {
		return nil, nil, driverTooOld(version)
	}
	count, err := driver.Count()
	if err == nil && count == 0 {
		err = cuda.NoDevice
	}
	found := make([]cuda.Card, count)
	for i := 0; i < count && err == nil; i++ {
		found[i], err = cuda.Describe(driver, i)
	}
	if err != nil {
		return nil, nil, explainOpening(err)
	}
	return driver, found, nil
}

// AnyFree is an ordinal that lets Open choose.
const AnyFree = -1

// Open returns one of the GPUs of List, and its ordinal. It multiplies with cuBLAS if that works,
// unless kernels is "builtin".
func Open(ordinal int, kernels string) (device.Device, int, error) {
	driver, cards, err := discover()
	switch {
	case err != nil:
		return nil, 0, err
	case ordinal == AnyFree && len(cards) == 1:
		ordinal = 0
	case ordinal == AnyFree:
		return openFree(driver, cards, cuda.Loads(cards), kernels)
	case ordinal < 0 || ordinal >= len(cards):
		return nil, 0, noSuchGPU(ordinal, len(cards))
	}
	held, _ := claimCard(cards[ordinal])
	d, err := openCard(driver, cards[ordinal], held, kernels)
	return d, ordinal, err
}

// openCard takes over the claim, which it releases if it fails.
func openCard(driver cuda.Driver, card cuda.Card, held claim, kernels string) (device.Device, error) {
	if card.Capability < minimumCapability {
		held.release()
		return nil, cardTooOld(card)
	}
	if err := driver.Retain(card.Ordinal); err != nil {
		held.release()
		return nil, explainOpening(err)
	}
	d := &gpu{driver: driver, card: card, claim: held, info: describe(card), store: newStore()}
	var log string
	err := d.inContext(func() (err error) {
		log, err = driver.Load(ptx)
		return err
	})
	if err != nil {
		d.Close()
		return nil, explainLoading(err, log)
	}
	version, _ := driver.Version() // discover has seen it work
	d.info.Kernels, d.info.Library = config.KernelsBuiltin, "driver for "+cudaName(version)
	if kernels != config.KernelsBuiltin {
		d.openBLAS()
	}
	if d.err != nil {
		d.Close()
		return nil, d.err
	}
	return d, nil
}

// inContext runs calls to the driver. A context is current for an OS thread, and goroutines move between threads.
func (d *gpu) inContext(calls func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := d.driver.MakeCurrent(); err != nil {
		return err
	}
	return calls()
}

// do is inContext for a device that has not failed, and keeps the first failure.
func (d *gpu) do(calls func() error) {
	if d.err != nil {
		return
	}
	if err := d.inContext(calls); err != nil {
		d.err = explainFailure(err)
	}
}

func (d *gpu) Mark() {
	d.do(func() error { return d.driver.Record(d.marks) })
	d.marks++
}

func (d *gpu) Laps(into []float64) []float64 {
	d.do(func() error {
		err := d.driver.Wait()
		for i := 1; i < d.marks && err == nil; i++ {
			var ms float64
			ms, err = d.driver.Elapsed(i-1, i)
			into = append(into, ms)
		}
		return err
	})
	d.marks = 0
	return into
}

// timed waits for some work, and returns its milliseconds. It leaves the marks alone.
func (d *gpu) timed(work func()) (ms float64) {
	d.do(func() error { return d.driver.Record(d.marks) })
	work()
	d.do(func() (err error) {
		if err = cmp.Or(d.driver.Record(d.marks+1), d.driver.Wait()); err == nil {
			ms, err = d.driver.Elapsed(d.marks, d.marks+1)
		}
		return err
	})
	return ms
}

func (d *gpu) Info() device.Info { return d.info }

func (d *gpu) Err() error { return d.err }

// Close ignores errors: a context that has faulted refuses every call, and the driver clears it up when the process ends.
func (d *gpu) Close() {
	defer d.claim.release()
	_ = d.inContext(func() error {
		_ = d.driver.Wait()
		if d.blas != nil {
			d.blas.Close()
		}
		for p := range d.allocated {
			_ = d.driver.Free(p)
		}
		return d.driver.Release()
	})
}
