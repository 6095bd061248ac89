package lispm

import (
	"cmp"
	"runtime"
	"sync/atomic"
	"weak"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// root is what the copies of a Value share. Its pin lasts until it is released, or Go has collected it.
type root struct {
	pin      gc.Pin
	released atomic.Bool
	next     *root // among the released
	// machine and done are set in a Coroutine.
	machine *Machine
	done    atomic.Bool
	// A dead root must outweigh the table entries that it leaves behind. Otherwise
	// they would grow from each of Go's collections to the next.
	_ [rootBytes - 36]byte
}

const rootBytes = 128

type pinEntry struct {
	root weak.Pointer[root]
	// heapBytes was in use when it was made, and stands for the most that it holds. It is 0 in a free entry.
	heapBytes int
}

// pinSet keeps alive what a machine's Values refer to. It holds their roots
// weakly, so that after runtime.GC it knows at once which are dead.
type pinSet struct {
	core    *machine.Machine
	entries []pinEntry // by pin
	count   int
	// released is a stack of the roots that are still to unpin. Any goroutine may push.
	released atomic.Pointer[root]
	// cycled, if not nil, is set once Go has collected since the last sweep.
	cycled *atomic.Bool
	// A sweep that is under way has got to swept, and found sweptBytes as the greatest heapBytes.
	swept, sweptBytes int

	mostBytes int // the greatest heapBytes
	// Go's collector was last forced at these counts. Only a new call or much
	// allocation makes it worth forcing again.
	forcedLive, forcedAllocated int
	worthForcing                bool
}

func (s *pinSet) add(v gc.Value) *root {
	s.tidy()
	r := &root{pin: s.core.Pin(v)}
	for len(s.entries) <= int(r.pin) {
		s.entries = append(s.entries, pinEntry{})
	}
	inUse := max(s.core.InUse(), 1)
	s.entries[r.pin] = pinEntry{weak.Make(r), inUse}
	s.count++
	s.mostBytes, s.sweptBytes = max(s.mostBytes, inUse), max(s.sweptBytes, inUse)
	s.worthForcing = s.worthForcing || s.core.Allocated()-s.forcedAllocated >= s.limit()/16
	s.watch()
	return r
}

// release does not need the machine, so it cannot make a call fail with ErrBusy.
func (s *pinSet) release(r *root) {
	if r.released.Swap(true) {
		return
	}
	for r.next = s.released.Load(); !s.released.CompareAndSwap(r.next, r); {
		r.next = s.released.Load()
	}
}

// unpinReleased reports whether there was anything to unpin.
func (s *pinSet) unpinReleased() bool {
	if s.released.Load() == nil {
		return false
	}
	for r := s.released.Swap(nil); r != nil; r, r.next = r.next, nil {
		s.unpin(r.pin)
	}
	return true
}

func (s *pinSet) unpin(pin gc.Pin) {
	s.core.Unpin(pin)
	s.entries[pin] = pinEntry{}
	if s.count--; s.count == 0 {
		s.mostBytes = 0
	}
}

func (s *pinSet) noteCall() {
	if s.worthForcing = true; s.count > 0 {
		s.tidy()
	}
}

func (s *pinSet) watch() {
	if s.cycled == nil && s.count > 0 {
		s.cycled = new(atomic.Bool)
		runtime.AddCleanup(new(root), func(cycled *atomic.Bool) { cycled.Store(true) }, s.cycled)
	}
}

// tidyPins bounds a part of a sweep, so that a call with a deadline is not held up by a great many Values.
const tidyPins = 16 << 10

// tidy unpins what is released, and some of what Go has collected. It reports whether there was any.
func (s *pinSet) tidy() bool {
	if s.cycled != nil && s.cycled.Load() {
		return s.sweepTo(min(s.swept+tidyPins, len(s.entries)))
	}
	return s.unpinReleased()
}

// sweep unpins what is released or Go has collected, and reports whether there was any.
func (s *pinSet) sweep() bool {
	s.swept = 0
	return s.sweepTo(len(s.entries))
}

func (s *pinSet) sweepTo(end int) bool {
	before := s.count
	if s.unpinReleased(); s.swept == 0 {
		s.sweptBytes = 0
	}
	for ; s.swept < end; s.swept++ {
		if e := s.entries[s.swept]; e.heapBytes > 0 && e.root.Value() == nil {
			s.unpin(gc.Pin(s.swept))
		} else {
			s.sweptBytes = max(s.sweptBytes, e.heapBytes)
		}
	}
	if end == len(s.entries) {
		if s.swept, s.mostBytes = 0, s.sweptBytes; s.cycled != nil && s.cycled.Load() {
			s.cycled = nil
		}
		s.watch()
	}
	return s.count < before
}

func (s *pinSet) limit() int { return cmp.Or(s.core.Budget().Limit, defaultMemory) }

// isShort reports whether a full collection has left so little room that a request which
// cannot be tried again may fail. With no limit, that is each time the heap has doubled past the default one.
func (s *pinSet) isShort(live int) bool {
	if budget := s.core.Budget(); budget.Limit > 0 {
		return budget.Room() < budget.Limit/4 && live >= s.forcedLive+budget.Limit/16
	}
	return live > max(defaultMemory, 2*s.forcedLive)
}

// reclaim is the core's Reclaim. Go does not feel the weight of what dropped Values
// hold, so as the last step before a memory error it is made to collect. The
// pause is the host's, and the script's time limit does not count it.
func (m *Machine) reclaim(urgent bool) bool {
	s := &m.pins
	live := s.core.Stats().Live
	s.forcedLive = min(s.forcedLive, live)
	wanted := urgent || s.isShort(live)
	if s.tidy() && wanted {
		return true
	}
	if !wanted || !s.worthForcing || min(s.mostBytes, live) < s.limit()/16 {
		return false
	}
	m.clock.excluding(runtime.GC)
	s.worthForcing, s.forcedAllocated = false, s.core.Allocated()
	if s.sweep() {
		return true
	}
	s.forcedLive = live
	return false
}
