package cmd

import (
	"context"
	"os"
	"slices"
	"strings"

	"rsc-tui/internal/ranks/mpi"
	"rsc-tui/trainer"
)

// executeOnRanks is execute for a process that mpirun or srun may have started beside others. A command that trains
// one run is then rank 0's to carry out, and the others only compute. Any other command, and whatever it starts, is alone.
func executeOnRanks(ctx context.Context, env *environment, args []string) int {
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") && !slices.Contains([]string{"train", "resume"}, args[0]) {
		_ = os.Setenv(mpi.LibraryVariable, mpi.Alone) // it fails only for a name that is not one
	}
	ranks, err := trainer.JoinRanks()
	switch {
	case err != nil:
		env.notef("%s%v", errorPrefix, err)
		return statusFailed
	case ranks == nil:
		return execute(ctx, env, args)
	}
	status := statusDone
	if ranks.Leads() {
		env.ranks, env.interactive = ranks, false
		status = execute(ctx, env, args)
	} else if err := ranks.Follow(); err != nil {
		env.notef("%s%v", errorPrefix, err)
	}
	ranks.Leave(status)
	return status
}
