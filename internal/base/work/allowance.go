package work

import "math"

// Unlimited is more work than any solve does, and can still be added to.
const Unlimited Units = math.MaxInt64 / 4

// Allowance cuts the long tail off a series of like tasks, any of which may be given up.
type Allowance struct {
	tasks    int
	usual    float64 // the logarithm of their work, recent ones counting most
	overruns int     // in a row
}

// Next returns the work after which the next task is to be given up: tail times the usual.
// It grows with each one that was given up, since then the tasks have become harder, or need each other.
func (a *Allowance) Next(tail float64) Units {
	const fewestTasks, growth = 3, 3
	if a.tasks < fewestTasks {
		return Unlimited
	}
	return Units(min(tail*float64(a.Usual())*math.Pow(growth, float64(a.overruns)), float64(Unlimited)))
}

// Record takes the work of a task, and whether it was finished.
func (a *Allowance) Record(spent Units, finished bool) {
	const memory = 16 // tasks
	a.tasks++
	a.usual += (math.Log(float64(spent+1)) - a.usual) / float64(min(a.tasks, memory))
	a.overruns++
	if finished {
		a.overruns = 0
	}
}

// Tasks returns how many are recorded.
func (a *Allowance) Tasks() int { return a.tasks }

// Usual returns the geometric mean of their work.
func (a *Allowance) Usual() Units { return Units(math.Exp(a.usual)) }

// Overruns returns how many tasks have been given up since the last one that was finished.
func (a *Allowance) Overruns() int { return a.overruns }
