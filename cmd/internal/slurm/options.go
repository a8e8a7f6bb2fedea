package slurm

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// switches are the short options of sbatch that take no value, so that another may follow in the same word.
const switches = "HhOQsVvW"

// names reports whether a word gives an option of sbatch: by its letter, if it has one, or by
// its long name, of which sbatch accepts any start that is at least as long as shortest.
func names(word string, letter byte, shortest, long string) bool {
	if name, isLong := strings.CutPrefix(word, "--"); isLong {
		name, _, _ = strings.Cut(name, "=")
		return strings.HasPrefix(name, shortest) && strings.HasPrefix(long, name)
	}
	letters, isShort := strings.CutPrefix(word, "-")
	end := min(len(letters), len(letters)-len(strings.TrimLeft(letters, switches))+1)
	return isShort && letter != 0 && strings.IndexByte(letters[:end], letter) >= 0
}

// CheckOptions refuses the options of sbatch that would break the array.
func CheckOptions(options []string) error {
	for i, option := range options {
		switch {
		case i == 0 && !strings.HasPrefix(option, "-"), option == "--":
			return fmt.Errorf("%q is not an option of sbatch: write, say, -- --partition=gpu --time=2:00:00", option)
		case names(option, 'a', "ar", "array"):
			return fmt.Errorf("the sweep numbers its own tasks: leave out %s, "+
				"and limit the tasks that run at a time with --max-tasks", option)
		case names(option, 0, "wr", "wrap"):
			return errors.New("the sweep writes its own job script: leave out --wrap")
		case names(option, 'W', "wait", "wait"):
			return fmt.Errorf("the sweep waits for its job by itself, and shows its progress: leave out %s", option)
		}
	}
	return nil
}

// TestOnly reports whether the options ask sbatch only to judge the job.
func TestOnly(options []string) bool {
	return slices.ContainsFunc(options, func(option string) bool { return names(option, 0, "te", "test-only") })
}

// withoutQuiet drops --quiet, under which sbatch would not name the job.
func withoutQuiet(options []string) (kept []string) {
	for _, option := range options {
		switch {
		case !names(option, 'Q', "qu", "quiet"):
			kept = append(kept, option)
		case option[1] != '-' && option != "-Q":
			kept = append(kept, strings.Replace(option, "Q", "", 1))
		}
	}
	return kept
}

// gpuResource finds a GPU, or a share of one, in a list of generic resources such as tmp:10G,gpu:2.
var gpuResource = regexp.MustCompile(`(^|[=,])(gres[:/])?(gpu|shard|mps)($|[:=,])`)

// RequestsGPU reports whether the options, or the SBATCH_ variables, ask for a GPU.
func RequestsGPU(options []string) bool {
	lists := []string{os.Getenv("SBATCH_GRES"), os.Getenv("SBATCH_TRES_PER_TASK")}
	for i, option := range options {
		if strings.HasPrefix(option, "--gpus") || names(option, 'G', "gpus", "gpus") {
			return true
		}
		if name, list, joined := strings.Cut(option, "="); name == "--gres" || name == "--tres-per-task" {
			if !joined && i+1 < len(options) {
				list = options[i+1]
			}
			lists = append(lists, list)
		}
	}
	return slices.ContainsFunc(lists, gpuResource.MatchString) || slices.ContainsFunc(os.Environ(), func(entry string) bool {
		name, value, _ := strings.Cut(entry, "=")
		return value != "" && strings.HasPrefix(name, "SBATCH_GPUS")
	})
}
