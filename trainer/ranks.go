package trainer

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks/mpi"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/team"
)

// Ranks is this process's place in a job of several that mpirun or srun has started, to train one model.
// Rank 0 gives it to one call of Run, and every other rank calls Follow. All then call Leave.
type Ranks struct {
	world *mpi.World
	team  *team.Team // on rank 0
}

// JoinRanks loads MPI and joins the job. It returns nil if no launcher has started other processes beside this one.
func JoinRanks() (*Ranks, error) {
	launch := mpi.Launched()
	if launch.Ranks < 2 {
		return nil, nil
	}
	world, err := mpi.Join(launch)
	if err != nil {
		return nil, err
	}
	if world.Rank() > 0 {
		return &Ranks{world: world}, nil
	}
	return &Ranks{world, team.Lead(world)}, nil
}

// Leads reports whether this is rank 0.
func (r *Ranks) Leads() bool { return r.team != nil }

// Follow trains this rank's part until rank 0 leaves. It returns only a failure that rank 0 could not report.
func (r *Ranks) Follow() error {
	err := team.Follow(r.world)
	if err != nil {
		r.world.Report()
	}
	return err
}

// Leave ends this process, with the status that rank 0 has given. After a rank's failure it ends them all, with 1.
func (r *Ranks) Leave(status int) {
	if r.Leads() {
		r.team.Close()
	}
	r.world.Leave(status)
}

// teamFor returns the ranks that the launcher or the list of GPUs calls for, or nil for one device.
func teamFor(hardware *config.Run, launched *Ranks) (*team.Team, error) {
	if launched != nil {
		return launched.team, nil
	}
	if hardware.Device != config.AllGPUs && len(hardware.GPUs()) < 2 {
		return nil, nil
	}
	gpus, err := backend.GPUs(*hardware)
	if len(gpus) < 2 {
		hardware.Device = device.KindCUDA
		return nil, err
	}
	return team.InProcess(len(gpus)), nil
}
