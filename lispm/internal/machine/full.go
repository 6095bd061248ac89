package machine

import "github.com/shadowlisp/shadowlisp/gc"

// When a machine that is full gives a memory error. It must take the small call that
// lets go of its data, and yet small calls must not add to it without end.

// fullness is what has happened since the last full collection that left enough room.
type fullness struct {
	// excused is set once a Run has been let start, or a memory error has been raised.
	excused  bool
	reported bool
	// owed is set if a memory error was put off for a Run that may let go.
	owed bool
	// found is set by the first collection that left too little. The grace is counted from
	// the limit, or from firstRoom if that one left the machine past it.
	found     bool
	firstRoom int
	// overdrawn is set while half of the grace is gone. The other half is for calls that may let go.
	overdrawn bool
	// Whether something has run since the last full collection, and how many pins that had.
	hasRun bool
	pins   int
}

// smallCallSteps is the most that a call from the host takes and still counts as small.
const smallCallSteps = 10_000

// noteFullCollection is told whether it left enough room.
func (m *Machine) noteFullCollection(fits bool) {
	switch f := &m.fullness; {
	case fits:
		*f = fullness{}
	case !f.found:
		f.found, f.firstRoom = true, min(m.Budget().Room(), 0)
	default:
		f.overdrawn, f.hasRun, f.pins = m.overdraft() > gc.GraceBytes/2, false, m.Pins()
	}
}

func (m *Machine) overdraft() int { return m.fullness.firstRoom - m.Budget().Room() }

// mayGoOnFull reports whether a collection that left too little room is no error this time.
func (m *Machine) mayGoOnFull() bool {
	return m.fullness.reported && m.Allowance.StepsUsed < smallCallSteps
}

// admitFull follows a collection that left too little room at the start of a Run. The first such Run may be about to let go.
func (m *Machine) admitFull() {
	switch f := &m.fullness; {
	case !f.excused || m.mayGoOnFull():
		f.excused = true
	case m.mayLetGo():
		f.owed = true
	default:
		panic(gc.Exhausted{})
	}
}

func (m *Machine) admitOverdrawn() {
	if !m.mayLetGo() || m.overdraft() > gc.GraceBytes {
		m.FailIfStillFull()
	}
	m.fullness.hasRun = true
}

// noteMemoryError records that the program or its host is being told.
func (f *fullness) noteMemoryError() { f.excused, f.reported, f.owed = true, true, false }

// ExpectLettingGo marks the next Run as one that a full machine still starts.
func (m *Machine) ExpectLettingGo() { m.run.lettingGo = true }

func (m *Machine) mayLetGo() bool { return m.run.lettingGo && m.control.RunLevel == 1 }

// FailIfStillFull raises the error that such Runs were spared, unless they have let go. No activation may be running.
func (m *Machine) FailIfStillFull() {
	f := &m.fullness
	if f.owed || f.overdrawn && (f.hasRun || m.Pins() < f.pins) {
		m.clearRegisters()
		m.RequestFull()
		m.tryCollect(false)
	}
	if f.owed || f.overdrawn {
		panic(gc.Exhausted{})
	}
}
