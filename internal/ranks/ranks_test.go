package ranks

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rsc-tui/internal/graph/sparse"
)

func together(size int, work func(w World)) error {
	worlds := InProcess(size)
	var all sync.WaitGroup
	for _, w := range worlds {
		all.Go(func() { work(w) })
	}
	all.Wait()
	return worlds[0].Err()
}

func TestAFailureOnOneRankReleasesTheOthers(t *testing.T) {
	err := together(3, func(w World) {
		if w.Rank() == 2 {
			w.Fail(errors.New("the disk is gone"))
		}
		Barrier(w)
	})
	if err == nil || err.Error() != "on rank 2, the disk is gone" {
		t.Errorf("the error is %v", err)
	}
}

func TestALeaderMayTakeLongerThanTheTimeoutBetweenOrders(t *testing.T) {
	const timeout = 8 * beatEvery
	err := together(2, func(w World) {
		if w.SetTimeout(timeout); w.Rank() == 0 {
			leader := Lead(w)
			time.Sleep(timeout + beatEvery)
			leader.Do([]byte("go"), func() {})
			leader.Dismiss()
		} else if first, second := Await(w), Await(w); string(first) != "go" || second != nil {
			t.Errorf("the orders are %q and %q", first, second)
		}
	})
	if err != nil {
		t.Error(err)
	}
}

func TestASilentLeaderIsNamed(t *testing.T) {
	w := InProcess(2)[1]
	w.SetTimeout(time.Millisecond)
	if Await(w) != nil || !strings.Contains(w.Err().Error(), "rank 0 has not answered") {
		t.Errorf("the error is %v", w.Err())
	}
}

// Each of five ranks has ten rows, which all read the first few rows of every rank.
func TestARoundBringsNoMoreRowsThanARankHas(t *testing.T) {
	bounds := []int{0, 10, 20, 30, 40, 50}
	for read, rounds := range map[int]int{0: 1, 2: 1, 4: 2, 10: 4} {
		a := &sparse.CSR{Ptr: []int64{0}}
		for range 10 {
			for j := range 50 {
				if j%10 < read {
					a.Col = append(a.Col, int32(j))
				}
			}
			a.Ptr = append(a.Ptr, int64(len(a.Col)))
		}
		err := together(5, func(w World) {
			var own, got, want []int32
			for j := range int32(50) {
				if int(j)/10 == w.Rank() {
					own = append(own, j)
				} else if int(j)%10 < read {
					want = append(want, j)
				}
			}
			h := NewHalo(w, a, bounds, false)
			for r := range h.Rounds {
				got = append(got, Fetch(w, &h.Rounds[r], own)...)
			}
			if slices.Sort(got); len(h.Rounds) != rounds || !slices.Equal(got, want) || h.Own.Entries() != 10*read {
				t.Errorf("reading %d, rank %d got %v in %d rounds", read, w.Rank(), got, len(h.Rounds))
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
}
