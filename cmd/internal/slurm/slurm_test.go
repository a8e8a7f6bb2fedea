package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// script writes a shell script into a new folder, which goes first on the PATH.
func script(t *testing.T, name, body string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+body+"\n"), 0o755))
	t.Setenv("PATH", filepath.Dir(path)+":"+os.Getenv("PATH"))
	return path
}

func task(t *testing.T, job, id string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), "sh", job)
	command.Dir, command.Env = t.TempDir(), append(os.Environ(), "SLURM_ARRAY_TASK_ID="+id)
	return command
}

func TestATaskPassesTextUntouchedToACopyOfTheProgram(t *testing.T) {
	const awkward = "/it's $(touch made) `touch made` \"$HOME\" *;\n#SBATCH --time=1"
	program := script(t, "program", `printf '%s|' "$@"; [ "$2" != /fails ]`)
	array := Array{Dir: t.TempDir() + awkward, Program: program, Flags: []string{awkward}, Tasks: [][]string{{"/a"}, {"/fails", awkward}}}
	job, err := array.prepare()
	must(t, err)
	must(t, os.Remove(program))

	command := task(t, job, "1")
	got, err := command.Output()
	if want := "resume|/fails|" + awkward + "|resume|" + awkward + "|" + awkward + "|"; string(got) != want || command.ProcessState.ExitCode() != 1 {
		t.Errorf("the task printed %q and ended with %v, want %q and status 1", got, err, want)
	}
	if made, _ := os.ReadDir(command.Dir); len(made) > 0 {
		t.Errorf("the shell ran the text, and made %v", made)
	}
	must(t, task(t, job, "0").Run())
	if task(t, job, "2").Run() == nil {
		t.Error("a task that does not exist succeeded")
	}
}

func TestASignalReachesTheTrainerAndTheTaskWaitsForItsCheckpoint(t *testing.T) {
	// Each trainer signals its task at once, which is often before the task has begun to wait for it.
	// One that is never told to stop gives up, and saves nothing.
	const save = `save() { trap '' TERM; sleep 0.05; : >"$run"; exit 130; }; run=$2; `
	const train = `; kill -$signal $PPID; for _ in $(seq 1000); do sleep 0.02; done`
	for name, trap := range map[string]string{
		"takes the first signal": `signal=TERM; trap save TERM`,
		"drops the first signal": `signal=TERM; trap 'trap save TERM' TERM`,
		"is warned of the limit": `signal=USR1; trap save TERM`,
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			job, err := Array{Dir: dir, Program: script(t, "program", save+trap+train), Tasks: [][]string{{dir + "/saved", dir + "/next"}}}.prepare()
			must(t, err)
			command := task(t, job, "0")
			_ = command.Run() // the status says it all
			if _, err := os.Stat(dir + "/saved"); err != nil || command.ProcessState.ExitCode() != 143 {
				t.Errorf("the task ended with %v; its checkpoint: %v", command.ProcessState, err)
			}
			if _, err := os.Stat(dir + "/next"); err == nil {
				t.Error("the task went on to its next run")
			}
		})
	}
}

func TestSubmitPassesTheOptionsAndNotesTheJob(t *testing.T) {
	sbatch := script(t, "sbatch", `printf '%s\n' "$@" >"$0.args"; echo "sbatch: a hint" >&2; echo "Welcome"; echo "42;north"`)
	dir := t.TempDir() + "/100%"
	var warnings []string
	job, err := Array{Dir: dir, Program: sbatch, Tasks: [][]string{{"a"}, {"b"}, {"c"}}, AtOnce: 2, Options: []string{"-p", "gpu", "--comment=a b,c"}}.
		Submit(func(line string) { warnings = append(warnings, line) })
	must(t, err)
	got, err := os.ReadFile(sbatch + ".args")
	must(t, err)
	if want := "--parsable\n--array=0-2%2\n--output=" + dir + "%/%A_%a.log\n-p\ngpu\n--comment=a b,c\n" + dir + "/job.sh\n"; string(got) != want {
		t.Errorf("sbatch got\n%s\nwant\n%s", got, want)
	}
	last, err := Last(dir)
	must(t, err)
	if job != (Job{"42", "north"}) || last != job || !slices.Equal(warnings, []string{"sbatch: a hint"}) {
		t.Errorf("the job is %v, noted as %v, with the warnings %q", job, last, warnings)
	}
}

func TestARefusalIsQuotedAndNotesNoJob(t *testing.T) {
	for body, want := range map[string]string{
		`echo "sbatch: error: invalid partition" >&2; exit 1`: "invalid partition",
		`echo "sbatch: Job 7 to start at noon" >&2`:           "named no job",
	} {
		array := Array{Dir: t.TempDir(), Program: script(t, "sbatch", body), Tasks: [][]string{{"a"}}}
		_, err := array.Submit(func(string) {})
		if last, _ := Last(array.Dir); err == nil || !strings.Contains(err.Error(), want) || last.ID != "" {
			t.Errorf("the error is %v, want %q in it; job %q is noted", err, want, last.ID)
		}
	}
}

func TestInQueue(t *testing.T) {
	t.Setenv("SQUEUE_STATES", "all")
	for body, want := range map[string]struct{ queued, failed bool }{
		`echo 42; echo 42`:                     {queued: true},
		`[ -z "$SQUEUE_STATES" ] || echo 42`:   {},
		`echo "Invalid job id" >&2; exit 1`:    {},
		`echo "Unable to contact" >&2; exit 1`: {failed: true},
	} {
		script(t, "squeue", body)
		if queued, err := (Job{ID: "42"}).InQueue(t.Context()); queued != want.queued || (err != nil) != want.failed {
			t.Errorf("with %s: queued is %v, and the error %v", body, queued, err)
		}
	}
}

func TestOptionsThatWouldBreakTheArrayAreRefused(t *testing.T) {
	for options, fine := range map[string]bool{
		"-A lab --account=lab -p gpu": true, "": true,
		"--array=1-3": false, "-p x -a1": false, "--wrap true": false, "gpu": false,
		"--wait": false, "-HW": false, "--arr=1": false, "--wait-all-nodes=1 -JWork -Nall": true,
	} {
		if err := CheckOptions(strings.Fields(options)); (err == nil) != fine {
			t.Errorf("%q gives the error %v", options, err)
		}
	}
}

func TestAQuietJobIsStillNoted(t *testing.T) {
	t.Setenv("SBATCH_WAIT", "1")
	sbatch := script(t, "sbatch", `case "$*$SBATCH_WAIT" in *-Q* | *-HQ* | *--qui* | *.sh1) ;; *) echo 42 ;; esac`)
	for _, option := range []string{"--quiet", "--qui", "-Q", "-HQ"} {
		array := Array{Dir: t.TempDir(), Program: sbatch, Tasks: [][]string{{"a"}}, Options: []string{option}}
		_, err := array.Submit(func(string) {})
		if last, _ := Last(array.Dir); last.ID != "42" {
			t.Errorf("with %s, job %q is noted, and the error is %v", option, last.ID, err)
		}
	}
}

func TestRequestsGPU(t *testing.T) {
	for options, want := range map[string]bool{
		"--gres=gpu:1": true, "--gres gpu:1": true, "-G1": true, "--gpus-per-node=2": true,
		"--gres=tmp:10G,shard:2": true, "--gres mps:50": true, "--tres-per-task=cpu=4,gres/gpu=1": true,
		"--gres=tmp:10G": false, "--gres tmp:10G -p gpu": false, "--tres-per-task=cpu=4": false, "--gres=gpumem:1": false,
		"-p gpu": false, "--gres-flags=enforce-binding": false, "-JGo": false,
	} {
		if RequestsGPU(strings.Fields(options)) != want {
			t.Errorf("%q: want %v", options, want)
		}
	}
}

func TestTasksAreJoinedToFitTheClustersArrays(t *testing.T) {
	for body, want := range map[string]int{
		"exit 1": 1001, "echo 'MaxArraySize     = 5000'": 5000,
		"echo 'MaxArraySize = 5000'; echo 'SchedulerParameters = a,max_array_tasks=300'": 300,
	} {
		script(t, "scontrol", body)
		if got := MostTasks(t.Context()); got != want {
			t.Errorf("with %s the limit is %d, want %d", body, got, want)
		}
	}
	tasks, each := Pack([][]string{{"a", "b"}, {"c"}, {"d"}, {"e"}, {"f"}}, 2)
	if want := [][]string{{"a", "b", "c", "d"}, {"e", "f"}}; each != 3 || !slices.EqualFunc(tasks, want, slices.Equal) {
		t.Errorf("the tasks are %v, of %d batches each", tasks, each)
	}
}
