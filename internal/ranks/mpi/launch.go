// Package mpi is a ranks.World between the processes that mpirun or srun has started.
// It loads the library at run time, and speaks the three ABIs that clusters have.
package mpi

import (
	"fmt"
	"os"
	"strconv"
)

// LibraryVariable may give the library's path, or Alone.
const LibraryVariable = "RSC_TUI_MPI"

// Alone is the value of LibraryVariable under which a process ignores its launcher.
const Alone = "none"

const aloneHint = LibraryVariable + "=" + Alone + " makes each process a run of its own"

// Launch is what the launcher says of this process.
type Launch struct {
	Ranks   int // 0 without a launcher
	openMPI bool
}

// Launched reads the launcher's variables. A batch script has SLURM_NTASKS too, but only srun's tasks have a step.
// mpirun comes first, since it may start its own helpers with srun.
func Launched() Launch {
	if os.Getenv(LibraryVariable) == Alone {
		return Launch{}
	}
	for i, variable := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if ranks, err := strconv.Atoi(os.Getenv(variable)); err == nil {
			return Launch{Ranks: ranks, openMPI: i == 0}
		}
	}
	return Launch{}
}

func mismatch(evidence string) error {
	return fmt.Errorf("%s, so they do not belong together: use that library's own mpirun, or srun with --mpi=pmix "+
		"or --mpi=pmi2, or give the launcher's library in %s; %s", evidence, LibraryVariable, aloneHint)
}
