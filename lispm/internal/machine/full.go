package machine

import "github.com/shadowlisp/shadowlisp/gc"

// When a machine that is full gives a memory error. It must take the small call that
// lets go of its data, and yet small calls must not add to it without end.

// fullness is what the collections have found since the last one that left enough room.
type fullness struct {
	// excused is set once a Run has been let start, or a memory error has been raised.
	excused  bool
	reported bool
	// firstRoom is what the first of them left, if that was negative. The grace is counted from there.
	firstRoom int
	seen      bool
	// overdrawn is set while half of the grace is gone. The other half is kept for RunForm.
	overdrawn bool
}

// smallCallSteps is the most that a call from the host takes and still counts as small.
const smallCallSteps = 10_000

// noteFullCollection is told whether it left enough room.
func (m *Machine) noteFullCollection(fits bool) {
	switch f := &m.fullness; {
	case fits:
		*f = fullness{}
	case !f.seen:
		f.seen, f.firstRoom = true, min(m.Budget().Room(), 0)
	default:
		f.overdrawn = m.overdraft() > gc.GraceBytes/2
	}
}

func (m *Machine) overdraft() int { return m.fullness.firstRoom - m.Budget().Room() }

// mayGoOnFull reports whether a collection that left too little room is no error this time.
func (m *Machine) mayGoOnFull() bool {
	return m.fullness.reported && m.Allowance.StepsUsed < smallCallSteps
}

// admitRun follows the collection at the start of a Run. The first to find the machine full may be about to let go.
func (m *Machine) admitRun(fits bool) {
	f := &m.fullness
	switch {
	case fits:
	case f.overdrawn && (!m.run.isForm || m.overdraft() > gc.GraceBytes), f.excused && !m.mayGoOnFull():
		panic(gc.Exhausted{})
	default:
		f.excused = true
	}
}

// RunForm is Run for a start that calls a source's next form, or finds its end.
// An overdrawn machine runs the forms, and fails at the end unless they have let go.
func (m *Machine) RunForm(start func() gc.Value) (gc.Value, *Failure) {
	m.run.isForm = true
	defer func() { m.run.isForm = false }()
	return m.Run(func() gc.Value {
		m.run.isForm = false
		result := start()
		if result != Transfer && m.fullness.overdrawn {
			panic(gc.Exhausted{})
		}
		return result
	})
}
