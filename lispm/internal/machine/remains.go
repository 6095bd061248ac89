package machine

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// A Run that fails leaves remains: coroutines, frames and extents. Dropping them takes
// time, so a Run that is cancelled drops only some. The rest stay as they are, and
// sound, until the machine is next about to run anything.

// runStart is where a Run began.
type runStart struct {
	level   int // 0 for no Run
	depth   int
	winders int
}

// dropRemains goes back to m.remains, and reports false if it was cancelled on the way.
func (m *Machine) dropRemains() bool {
	c, start := &m.control, m.remains
	for work := 0; ; {
		winder := c.Extent.Field(layout.ExtentWinder)
		inside, depth := m.isAmongRemains(c.Coroutine), start.depth
		if inside {
			depth = c.BaseDepth
		}
		switch {
		case work >= pollItems && m.isCancelled():
			return false
		case work >= pollItems:
			work = 0
		case m.Depth > depth:
			frames := min(m.Depth-depth, pollItems)
			m.cutAtOnce(m.Depth - frames)
			work += frames
		case inside:
			m.EndCoroutine()
			work += 8
		case winder.Field(layout.ExtentWinders).Int() > start.winders:
			m.restoreBounds(winder)
			c.Extent = winder.Field(ExtentParent)
			work += 2
		default:
			if start.level == 1 {
				m.restoreBounds(winder)
				c.Extent = winder
			}
			m.remains = runStart{}
			m.landed()
			return true
		}
	}
}

func (m *Machine) isAmongRemains(co gc.Value) bool {
	return m.remains.level > 0 && co != gc.False && co.Field(layout.CoroutineLevel).Int() >= m.remains.level
}

// dropOldRemains is dropRemains for those of a Run that has ended.
func (m *Machine) dropOldRemains() bool {
	base := m.control.RunBase
	dropped := m.dropRemains()
	m.control.RunBase = base
	m.setFloor()
	return dropped
}

// clearRemains comes before a Run goes on from a builtin that may have begun another. It does not return if it is cancelled.
func (m *Machine) clearRemains() {
	if m.remains.level > 0 && !m.dropOldRemains() {
		m.stopForContext()
	}
}

// LiveDepth is Depth without the remains of a cancelled Run.
func (m *Machine) LiveDepth() int {
	if m.remains.level > 0 {
		return m.remains.depth
	}
	return m.Depth
}

// HasEnded reports whether a coroutine is dead, or will be when a cancelled Run's remains are dropped.
func (m *Machine) HasEnded(co gc.Value) bool {
	state := StateOf(co)
	return state == Dead || state >= Active && m.isAmongRemains(co)
}
