package machine

import (
	"math/bits"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/shadow"
)

const (
	// stackSlack is always free, so that suspending needs no check.
	stackSlack = 2
	// maxFloor is above every depth, also when it is shifted for native code.
	maxFloor = 1 << 46
)

func (m *Machine) initFixedCells() {
	layout.PointAt(&m.Table, layout.OpenReturn).Result = layout.DiscardCell
}

// frame is a decoded frame, on the stack or in the heap; package layout draws its words.
type frame struct {
	words []gc.Value
	run   shadow.Run
}

func linkOf(words []gc.Value) layout.Link { return layout.Link(words[len(words)-1]) }

// topFrame decodes the frame at the end of words.
func (m *Machine) topFrame(words []gc.Value) frame {
	run, size, _ := m.topShape(words)
	return frame{words[len(words)-size:], run}
}

// topShape is topFrame for hot paths: its results stay in registers.
func (m *Machine) topShape(words []gc.Value) (run shadow.Run, size int, live uint64) {
	if link := linkOf(words); link.IsOpen() {
		run.Top, size, live = layout.Place(words[len(words)-2]).Entry(), 2+link.Saved(), ^uint64(0)
	} else {
		point := layout.PointAt(&m.Table, link.Cell())
		run.Top, size, live = point.Entry, 1, point.Live
	}
	run.Len = int(layout.HeaderAt(&m.Table, run.Top).Shadowed)
	return run, size + run.Len, live
}

// at returns the frame's position among its procedure's sites. For a fixed
// frame that is the offset from Start of its point.
func (f frame) at() int {
	link := linkOf(f.words)
	if link.IsOpen() {
		return layout.Place(f.words[len(f.words)-2]).At()
	}
	return int(link.Cell() - layout.PointBytes - f.run.Top.Plus(layout.HeaderWords))
}

// forgetDead unbinds the own values of a frame that are not live.
func forgetDead(own []gc.Value, run shadow.Run, live uint64) {
	eachDead(run, live, func(cell int) { own[cell] = gc.Unbound })
}

// cleanUnbound makes every entry of an unbound frame a value. For a debugger, native code has.
func (m *Machine) cleanUnbound(own []gc.Value, run shadow.Run, live uint64) {
	if !m.Config.Debug {
		forgetDead(own, run, live)
	}
}

// eachDead calls forget with each of a run's cells that is not live.
func eachDead(run shadow.Run, live uint64, forget func(cell int)) {
	for dead := ^live & (1<<uint(run.Len) - 1); dead != 0; dead &= dead - 1 {
		forget(bits.TrailingZeros64(dead))
	}
}

// Resumption tells an engine how to go on with a frame that Return has popped.
type Resumption struct {
	Link layout.Link
	// For an open frame, what SuspendOpen was given. The saved words are still on the stack.
	Procedure *Procedure
	At, Saved int
}

// Suspend makes the running activation a fixed frame.
func (m *Machine) Suspend(link layout.Link) {
	m.Stack.Push(gc.Value(link))
	m.Depth++
	m.Running = false
}

// SuspendOpen makes the running activation, and the saved words that it has
// pushed since its entries, an open frame.
func (m *Machine) SuspendOpen(p *Procedure, at, saved int) {
	m.Stack.Push(gc.Value(layout.OpenPlace(p.Entry, at)))
	m.Stack.Push(gc.Value(layout.OpenLink(saved)))
	m.Depth++
	m.Running = false
}

// Save pushes a word of the running activation's own.
func (m *Machine) Save(v gc.Value) {
	m.NeedStack(1)
	m.Stack.Push(v)
}

// Revert ends the running activation, restoring what it displaced.
func (m *Machine) Revert(p *Procedure) {
	if m.Tracer != nil {
		m.Tracer.Reverting(p)
	}
	m.Stack.Revert(p.Run())
	m.Running = false
}

// RunIsOver is a quick test of whether Return would report false. It may miss, inside a coroutine.
func (m *Machine) RunIsOver() bool {
	return m.Depth <= m.control.RunBase && m.control.Coroutine == gc.False
}

// Return is a safe point that hands Result to the top frame, which runs again.
// It reports false if there is none in this Run.
func (m *Machine) Return() (Resumption, bool) {
	for m.Depth <= m.control.RunBase {
		if !m.inCoroutine() {
			return Resumption{}, false
		}
		m.EndCoroutine()
	}
	if m.Due() {
		m.Callee, m.Args = gc.False, m.Args[:0]
		m.collect(false)
	} else if m.Depth%layout.PollDepth == 0 {
		m.Callee = gc.False
		m.stopIfCancelled()
	}
	return m.Resume(), true
}

// Resume pops the top frame, which runs again.
func (m *Machine) Resume() Resumption {
	c := &m.control
	if m.Depth == c.BaseDepth {
		m.restoreFrame()
	}
	link := layout.Link(m.Stack.Pop())
	if m.Depth--; m.Depth < m.Floor {
		if m.Depth < c.StaleDepth {
			link, c.StaleDepth = link.WithoutAddress(), m.Depth
		}
		if m.Depth < c.Watermark {
			c.Watermark = max(m.Depth+1-m.watermarkBatch(), 0)
		}
		m.unboundDepth = min(m.unboundDepth, m.Depth)
		m.setFloor()
	}
	m.Running = true
	r := Resumption{Link: link}
	if link.IsOpen() {
		place := layout.Place(m.Stack.Pop())
		r.Procedure, r.At, r.Saved = m.ProcedureAt(place.Entry()), place.At(), link.Saved()
	}
	return r
}

// watermarkBatch is how far a return lowers the watermark at once: more saves trips
// through the slow path, and costs the next minor collection a look at those frames.
func (m *Machine) watermarkBatch() int {
	if m.Config.Eager {
		return 1
	}
	return 64
}

// lowerWatermark marks the frames above depth as changed. A minor collection scans only those above the watermark.
func (m *Machine) lowerWatermark(depth int) {
	m.control.Watermark = min(m.control.Watermark, depth)
	m.setFloor()
}

func (m *Machine) stackHasRoom(words int) bool {
	return m.Stack.Top+words+stackSlack <= len(m.Stack.Words)
}

// NeedStack doubles the stack if it lacks the room. Near the memory limit it
// takes what it can get.
func (m *Machine) NeedStack(words int) {
	if m.stackHasRoom(words) {
		return
	}
	least := m.Stack.Top + words + stackSlack
	left := m.Budget().Room() / 3
	m.Replacing(len(m.Stack.Words)*gc.WordBytes, func() {
		affordable := (m.Budget().Room() - left) / gc.WordBytes / 16 * 15
		m.Stack.Resize(max(min(2*len(m.Stack.Words), affordable), least+least/8))
	})
	m.setMarks()
}

// StackWords returns the words in all frames, on the stack or in the heap.
func (m *Machine) StackWords() int { return m.control.BaseWords + m.Stack.Top }
