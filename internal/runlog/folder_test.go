package runlog

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/testkit/fixed"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func settingsAt(dir string) config.Config {
	settings := fixed.Settings()
	settings.Out = dir
	return settings
}

func newFolder(t *testing.T) Folder {
	t.Helper()
	folder, err := Create(settingsAt(filepath.Join(t.TempDir(), "run")), nil)
	must(t, err)
	return folder
}

// session logs the events as one trainer would, and lets go.
func session(t *testing.T, folder Folder, events ...Event) {
	t.Helper()
	writer, err := folder.Acquire()
	must(t, err)
	defer writer.Release()
	for _, event := range events {
		switch event := event.(type) {
		case Start, Resume:
			must(t, writer.Begin(event))
		case End:
			must(t, writer.End(event.Summary))
		default:
			must(t, writer.Log(event))
		}
	}
}

func expectState(t *testing.T, folder Folder, want State) {
	t.Helper()
	if got := folder.Status().State; got != want {
		t.Errorf("the run is %s, want %s", got, want)
	}
}

func TestCreateOverwritesOnlyARunThatNeverTrained(t *testing.T) {
	folder := newFolder(t)
	again := settingsAt(folder.Dir)
	again.Seed = 7
	expectRefusal := func() {
		t.Helper()
		before, _ := folder.Config()
		_, err := Create(again, nil)
		if after, _ := folder.Config(); err == nil || !strings.Contains(err.Error(), "--out") || after != before {
			t.Errorf("a %s run: got %v", folder.Status().State, err)
		}
	}
	expectRefusal()

	session(t, folder, End{Summary: Summary{State: Failed}})
	_, err := Create(again, nil)
	must(t, err)
	if got, _ := folder.Config(); got != again {
		t.Errorf("got %+v, want the new run's settings", got)
	}
	expectState(t, folder, Queued)

	again.Seed = 8
	session(t, folder, Start{Format: Format}, End{Summary: Summary{State: Failed}})
	expectRefusal()
}

func TestOneOfManyCreatorsOwnsTheFolder(t *testing.T) {
	settings := settingsAt(filepath.Join(t.TempDir(), "run"))
	var owners atomic.Int32
	var creators sync.WaitGroup
	for range 8 {
		creators.Go(func() {
			if _, err := Create(settings, nil); err == nil {
				owners.Add(1)
			}
		})
	}
	creators.Wait()
	if _, err := Open(settings.Out); err != nil || owners.Load() != 1 {
		t.Errorf("%d owners, %v", owners.Load(), err)
	}
}

func TestDiscardSparesAUsersFiles(t *testing.T) {
	folder := newFolder(t)
	session(t, folder, End{Summary: Summary{State: Failed}})
	must(t, os.WriteFile(folder.Path("notes.txt"), nil, 0o644))
	folder.Discard()
	if entries, _ := os.ReadDir(folder.Dir); len(entries) != 1 || entries[0].Name() != "notes.txt" {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestStatusFollowsARunThroughItsLife(t *testing.T) {
	folder := newFolder(t)
	expectState(t, folder, Queued)
	writer, err := folder.Acquire()
	must(t, err)
	expectState(t, folder, Running)
	if _, err := folder.Acquire(); err == nil || !strings.Contains(err.Error(), "already live") {
		t.Errorf("a second trainer got %v", err)
	}
	writer.SetPaused(true)
	expectState(t, folder, Paused)
	must(t, writer.End(Summary{State: Stopped}))
	writer.Release()
	expectState(t, folder, Stopped)

	session(t, folder, Resume{})
	expectState(t, folder, Lost)
}

func TestHeartbeatSpeaksForOtherHostsAndTheLockForThisOne(t *testing.T) {
	folder := newFolder(t)
	session(t, folder)
	beat := func(host string, age time.Duration) {
		text, _ := json.Marshal(Heartbeat{Host: host, Job: "77", Time: time.Now().Add(-age)})
		must(t, os.WriteFile(folder.Path(HeartbeatFile), text, 0o644))
	}
	beat(Hostname(), 0)
	expectState(t, folder, Lost)
	beat("elsewhere", 2*heartbeatTimeout)
	expectState(t, folder, Lost)
	beat("elsewhere", 0)
	expectState(t, folder, Running)

	for _, job := range []struct {
		id, restarts string
		vacant       bool
	}{{"77", "", false}, {"77", "0", false}, {"78", "1", false}, {"77", "1", true}} {
		t.Setenv("SLURM_JOB_ID", job.id)
		t.Setenv("SLURM_RESTART_COUNT", job.restarts)
		if err := folder.Vacant(folder.Status()); (err == nil) != job.vacant {
			t.Errorf("%+v: got %v", job, err)
		}
	}
}

func TestListFindsNestedRunsNewestFirst(t *testing.T) {
	root := t.TempDir()
	var want []Folder
	for age, name := range []string{"b", "sweep/budget=0.1/seed=0", "a"} {
		folder, err := Create(settingsAt(filepath.Join(root, name)), nil)
		must(t, err)
		must(t, os.Chtimes(folder.Path(ConfigFile), time.Time{}, time.Now().Add(-time.Duration(age)*time.Hour)))
		want = append(want, folder)
	}
	must(t, os.WriteFile(filepath.Join(root, "sweep", ConfigFile), []byte("{}"), 0o644))
	if got := List(root); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOverviewGivesTheBestEpochAndThePlannedEnd(t *testing.T) {
	folder := newFolder(t)
	session(t, folder,
		Start{Format: Format, Graph: Graph{Metric: "accuracy"}},
		Epoch{Epoch: 1, Val: Num(0.7), Test: Num(0.6)},
		Control{Epoch: 2, Set: config.Change{Epochs: new(3)}},
		Epoch{Epoch: 2, Val: Num(0.7), Test: Num(0.9), Speedup: Num(1.2)},
	)
	want := Overview{Run: folder.Dir, State: Lost, Model: "gcn", Epoch: 2, Epochs: 3, Metric: "accuracy", BestEpoch: 1, Val: Num(0.7), Test: Num(0.6), Speedup: Num(1.2)}
	if got := folder.Overview(); got != want {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	session(t, folder, End{Summary: Summary{State: Finished, Epochs: 3, Metric: "accuracy", BestEpoch: 3, Val: Num(0.8)}})
	want = Overview{Run: folder.Dir, State: Finished, Model: "gcn", Epoch: 3, Epochs: 3, Metric: "accuracy", BestEpoch: 3, Val: Num(0.8)}
	if got := folder.Overview(); got != want {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestARunWhoseSummaryCannotBeWrittenStillSaysWhy(t *testing.T) {
	folder := newFolder(t)
	writer, err := folder.Acquire()
	must(t, err)
	must(t, writer.Begin(Start{}))
	must(t, os.Mkdir(folder.Path(SummaryFile), 0o755))
	if writer.End(Summary{State: Finished, Epochs: 7}) == nil {
		t.Error("End reports no error")
	}
	writer.Release()
	if status := folder.Status(); status.State != Failed || status.Summary.Epochs != 7 || !strings.Contains(status.Summary.Error, SummaryFile) {
		t.Errorf("the status is %+v", status)
	}
	session(t, folder) // a resume that is refused
	expectState(t, folder, Failed)
	session(t, folder, Resume{})
	expectState(t, folder, Lost)
}

func TestAHalfMadeFolderIsTakenOnceItsMakerHasGone(t *testing.T) {
	folder := Folder{Dir: t.TempDir()}
	maker, err := folder.claim()
	must(t, err)
	if _, err := Create(settingsAt(folder.Dir), nil); err == nil {
		t.Fatal("took a folder that another process is making")
	}
	must(t, maker.Close())
	_, err = Create(settingsAt(folder.Dir), nil)
	must(t, err)
	expectState(t, folder, Queued)
}
