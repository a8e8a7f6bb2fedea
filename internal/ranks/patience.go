package ranks

import (
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// DefaultTimeout holds until a world is given another.
const DefaultTimeout = 10 * time.Minute

const (
	// A poll that takes busyPoll has moved data. For spinTime after that, polls follow each other without a pause.
	busyPoll = 20 * time.Microsecond
	spinTime = 100 * time.Microsecond
	// A pause is a share of the time since then, so that it adds little to a wait and a long wait costs little.
	pauseShare   = 16
	longestPause = 2 * time.Millisecond
	// longestGap is the most that one poll counts towards the time-out: a job that was suspended has not hung.
	longestGap = time.Second
)

// Poll calls done until it reports true, and reports false if that takes longer than timeout.
// MPI and NCCL have no time-out of their own, and their blocking calls keep a core busy.
func Poll(timeout time.Duration, done func() bool) bool {
	var waited, idle time.Duration
	for last := time.Now(); waited < timeout; {
		began := time.Now()
		if done() {
			return true
		}
		if time.Since(began) > busyPoll {
			idle = 0
		}
		if idle < spinTime {
			runtime.Gosched()
		} else { // Go's own sleep would last a millisecond
			pause := unix.NsecToTimeval(int64(min(idle/pauseShare, longestPause)))
			_, _ = unix.Select(0, nil, nil, nil, &pause)
		}
		gap := min(time.Since(last), longestGap)
		last, waited, idle = time.Now(), waited+gap, idle+gap
	}
	return false
}

// AnyRank stands for the rank that a sum is waiting for, which cannot be told.
const AnyRank = -1

// TimedOut is the failure of a rank that has waited too long for another.
func TimedOut(awaited int, timeout time.Duration) error {
	who := fmt.Sprint("rank ", awaited)
	if awaited == AnyRank {
		who = "another rank"
	}
	return fmt.Errorf("%s has not answered for %s, so it has hung or died: if it is only slow, raise --rank-timeout",
		who, timeout)
}

// OnRank says where a failure was met, unless that is rank 0, which reports it.
func OnRank(rank int, cause error) error {
	if rank == 0 {
		return cause
	}
	return fmt.Errorf("on rank %d, %w", rank, cause)
}
