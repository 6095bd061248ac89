package machine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// Allowance is the steps and time of one call from the host. A machine and its
// children draw on the same one.
type Allowance struct {
	Context context.Context
	// StepLimit bounds StepsUsed; 0 is unlimited.
	StepLimit int
	StepsUsed int

	hostDepth int
}

// Observer watches a machine run. It must not allocate in the machine's heap.
type Observer interface {
	// Tick is called between slices of steps, at any place.
	Tick()
	// Collecting is called at a safe point before a collection, and reports
	// whether that should be a full one.
	Collecting() bool
	// Collected is called after it.
	Collected()
}

// fuelSlice is the most steps between two looks at the context.
const fuelSlice = 1 << 13

// A bulk builtin pays one step for this many list or vector items, or bytes.
const (
	itemsPerStep = 8
	bytesPerStep = 128
	// FreeItems is the most that cost no step.
	FreeItems = itemsPerStep - 1
)

type meter struct {
	granted  int // the value that Fuel last had when steps was brought up to date
	steps    int
	work     int // the steps that builtins paid
	tickAt   int
	sampleAt int
}

// takeBackFuel counts the fuel that was spent and takes back the rest, so that the
// next step goes through the slow path.
func (m *Machine) takeBackFuel() {
	spent := m.meter.granted - m.Fuel
	m.meter.steps += spent
	m.Allowance.StepsUsed += spent
	m.meter.granted, m.Fuel = 0, 0
}

// Poll stops the program if its steps or its time have run out.
func (m *Machine) Poll() {
	m.takeBackFuel()
	if m.SampleDue() { // first, so that a wait which a limit ends is seen
		m.SampleBuiltin(m.Callee)
	}
	a := m.Allowance
	if a.StepLimit > 0 && a.StepsUsed > a.StepLimit {
		m.Stop(&Failure{Kind: LimitSteps, Message: fmt.Sprintf(
			"step limit of %d exceeded; look for an endless loop, or raise the limit with --max-steps or Limits.Steps", a.StepLimit)})
	}
	if m.isCancelled() {
		m.stopForContext()
	}
	if m.Profiler != nil && m.meter.steps > m.meter.sampleAt {
		m.meter.sampleAt = m.meter.steps + m.Profiler.Stepped()
	}
	if m.meter.steps >= m.meter.tickAt {
		m.meter.tickAt = m.meter.steps + fuelSlice - 64
		if runtime.GOARCH == "wasm" { // nothing preempts there, so no timer would ever fire
			runtime.Gosched()
		}
		if m.Observer != nil {
			m.Observer.Tick()
		}
		if m.Progress != nil {
			m.Progress()
		}
	}
}

// isCancelled reports whether the context has ended, by its deadline or otherwise.
func (m *Machine) isCancelled() bool { return m.Allowance.Context.Err() != nil }

// pollItems is how many frames, extents or the like a walk of the machine's own passes between two looks at the context.
const pollItems = 1 << 15

// cancelledAfter is isCancelled for a walk that has passed n of them. It seldom looks.
func (m *Machine) cancelledAfter(n int) bool {
	return n&(pollItems-1) == pollItems-1 && m.isCancelled()
}

// PollAfter is for each turn of a long loop whose steps are paid already. It does not return if cancelledAfter(n).
func (m *Machine) PollAfter(n int) {
	if n&(pollItems-1) == pollItems-1 {
		m.stopIfCancelled()
	}
}

func (m *Machine) stopIfCancelled() {
	if m.IsRunning() && m.isCancelled() {
		m.stopForContext()
	}
}

func (m *Machine) stopForContext() { m.Stop(m.contextFailure()) }

func (m *Machine) contextFailure() *Failure {
	cause := m.Allowance.Context.Err()
	if errors.Is(cause, context.DeadlineExceeded) {
		return &Failure{Kind: LimitTime, Raised: gc.Unbound, Cause: cause,
			Message: "time limit exceeded; look for an endless loop, or raise the limit with --timeout or Limits.Time"}
	}
	return &Failure{Kind: Cancelled, Raised: gc.Unbound, Cause: cause, Message: "interrupted"}
}

// refuel grants the next slice, unless a collection is waiting for a safe point.
func (m *Machine) refuel() (collectionDue bool) {
	m.Poll()
	if m.Due() || m.Config.Eager || m.resourcesOverdue() {
		return true
	}
	if m.Depth >= layout.PollDepth {
		m.setFloor()
	}
	slice := fuelSlice
	slice -= m.meter.steps * 0x9e3779b1 >> 16 & 63 // or the slices might all end at one place in a loop
	if a := m.Allowance; a.StepLimit > 0 {
		slice = min(slice, a.StepLimit-a.StepsUsed)
	}
	if m.Profiler != nil {
		slice = min(slice, m.meter.sampleAt-m.meter.steps)
	}
	if m.Tracer == nil {
		m.meter.granted, m.Fuel = slice, slice
	}
	return false
}

// refuelAtStep takes a sample first, since Poll would blame the last builtin that was called.
func (m *Machine) refuelAtStep() bool {
	m.Sample(Activity{})
	return m.refuel()
}

// Step counts a call or a jump, and reports whether to collect.
func (m *Machine) Step() bool {
	m.Fuel--
	return m.Fuel < 0 && m.refuelAtStep()
}

// Work pays for steps of a builtin's own. It does not return if the program is
// out of steps or time, so a long builtin calls it as it goes, at places where
// its data is sound.
func (m *Machine) Work(steps int) {
	m.meter.work += steps
	if m.Fuel -= steps; m.Fuel < 0 {
		m.refuel()
	}
}

// workUnchecked is WorkItems where a panic is not safe: the next step looks at the limits.
func (m *Machine) workUnchecked(items int) {
	m.meter.work += items / itemsPerStep
	m.Fuel -= items / itemsPerStep
}

// WorkItems is Work for visiting n items of a list or vector.
func (m *Machine) WorkItems(n int) {
	if n >= itemsPerStep {
		m.Work(n / itemsPerStep)
	}
}

// WorkBytes is Work for copying or scanning n bytes.
func (m *Machine) WorkBytes(n int) {
	if n >= bytesPerStep {
		m.Work(n / bytesPerStep)
	}
}

// Steps returns the steps that this machine has taken.
func (m *Machine) Steps() int { return m.meter.steps + m.meter.granted - m.Fuel }

// Unmetered runs work that is the machine's own, and costs the program no steps.
func (m *Machine) Unmetered(work func()) {
	m.takeBackFuel()
	before, allowance := m.meter, *m.Allowance
	m.Allowance.StepLimit, m.meter.sampleAt = 0, math.MaxInt
	defer func() {
		m.takeBackFuel()
		m.meter, m.Allowance.StepLimit, m.Allowance.StepsUsed = before, allowance.StepLimit, allowance.StepsUsed
	}()
	work()
}
