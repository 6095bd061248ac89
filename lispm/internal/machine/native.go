package machine

import (
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Native is an engine's tier of machine code.
type Native interface {
	// Invalidate is told before a global with the Assumed flag changes.
	Invalidate(g shadow.Global)
	// Forget is told of a procedure that is being collected.
	Forget(p *Procedure)
	// Share gives a new copy of the machine, whose tier is other, the same code.
	Share(other Native)
	Close()
	Stats() NativeStats
}

// NativeStats count what a machine has done to get machine code.
type NativeStats struct {
	// Compiled counts compilations, and Discarded the code that a wrong guess or a redefinition made useless.
	Compiled, Discarded int
	// Declined counts the hot procedures that stay bytecode, and Reason says why the last one does.
	Declined int
	Reason   string
	// CodeBytes is the size of the code that is in use, and HeldBytes what that draws on the budget.
	CodeBytes, HeldBytes int
}

// SetNative is for an engine to call as it is made.
func (m *Machine) SetNative(n Native) { m.native = n }

// Native returns what SetNative was given, or nil.
func (m *Machine) Native() Native { return m.native }

// Close frees the machine's code and memory.
func (m *Machine) Close() {
	if m.native != nil {
		m.native.Close()
	}
	m.Heap.Close()
}

// Lend fills in a context for native code, whose running frame starts at the given word of the stack, at a depth.
func (m *Machine) Lend(c *layout.Context, base, depth int) {
	const calls = 1<<layout.DepthShift - 1
	c.Heap, c.HeapLimit, c.Young, c.YoungBytes = m.Nursery()
	c.Stack, c.StackLimit = m.control.StackStart+uintptr(base)*gc.WordBytes, m.StackLimit
	c.Fuel, c.Depth = m.Fuel, depth<<layout.DepthShift
	c.DepthMark, c.Floor = m.DepthMark<<layout.DepthShift|calls, m.nativeFloor<<layout.DepthShift|calls
	c.Control, m.marksMoved = uintptr(unsafe.Pointer(&m.control)), false
}

// LendAgain is Lend at the same place, after a Plain builtin. It reports false if the marks have moved, and Lend is needed.
func (m *Machine) LendAgain(c *layout.Context, depth int) bool {
	c.Heap, _, _, _ = m.Nursery()
	c.Fuel, c.Depth = m.Fuel, depth<<layout.DepthShift
	return !m.marksMoved
}

// TakeBack is the reverse of Lend, and returns what that takes. The stack's top and
// the depth are then further on by the given words and levels.
func (m *Machine) TakeBack(c *layout.Context, words, levels int) (base, depth int) {
	base, depth = int((c.Stack-m.control.StackStart)/gc.WordBytes), c.Depth>>layout.DepthShift
	m.SetNurseryTop(c.Heap)
	m.Fuel, m.Stack.Top, m.Depth = c.Fuel, base+words, depth+levels
	m.Calls += c.Depth & (1<<layout.DepthShift - 1)
	if c.Work|c.Changed|c.StoreCount != 0 {
		m.takeBackEffects(c)
	}
	return base, depth
}

func (m *Machine) takeBackEffects(c *layout.Context) {
	m.meter.work += c.Work
	if c.Changed != 0 {
		m.moveMarks()
	}
	for _, store := range c.Stores[:c.StoreCount] {
		if store&1 != 0 {
			m.Table.NoteChanged(shadow.Cell(store - 1))
		} else {
			m.Remember(gc.Slot(store))
		}
	}
	c.Work, c.Changed, c.StoreCount = 0, 0, 0
}

// NoteBound says that any frame on the stack may be bound, before native code takes over from bytecode.
func (m *Machine) NoteBound() { m.control.BoundDepth = m.Depth }

// NoteUnbound says that any frame on the stack may be unbound, before bytecode takes over from native
// code. It counts the running activation too, so that its next callee returns to native code again.
func (m *Machine) NoteUnbound() {
	m.unboundDepth = m.Depth + 1
	m.Floor = max(m.Floor, m.unboundDepth)
}

// EndSlice makes the next step take the slow path.
func (m *Machine) EndSlice() { m.takeBackFuel() }

// TryRefuel is the rest of a Step that has found no fuel. If that step would collect or stop, it does nothing and reports false.
func (m *Machine) TryRefuel() bool {
	a := m.Allowance
	spent := a.StepsUsed + m.meter.granted - m.Fuel
	if m.Due() || m.Config.Eager || m.resourcesOverdue() || a.StepLimit > 0 && spent > a.StepLimit || a.Context.Err() != nil {
		return false
	}
	m.refuelAtStep()
	return true
}

// DistrustStack keeps native code from returning by itself to any frame that is now on the stack.
func (m *Machine) DistrustStack() {
	m.control.StaleDepth = m.Depth
	m.setFloor()
}

// DistrustFrames is DistrustStack for the frames in the heap too. It comes before native code is freed.
func (m *Machine) DistrustFrames() {
	m.control.Epoch++
	m.DistrustStack()
}

// BindResumed makes a bound activation of an unbound frame that has just been resumed.
func (m *Machine) BindResumed(returnCell shadow.Cell) {
	point := layout.PointAt(&m.Table, returnCell)
	run := shadow.Run{Top: point.Entry, Len: int(layout.HeaderAt(&m.Table, point.Entry).Shadowed)}
	own := m.Stack.Words[m.Stack.Top-run.Len : m.Stack.Top]
	m.cleanUnbound(own, run, point.Live)
	m.Table.Exchange(run, own)
	m.NoteUnbound()
}
