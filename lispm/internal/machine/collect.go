package machine

import (
	"fmt"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/internal/units"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// upkeep is what the machine remembers in order to time full collections.
type upkeep struct {
	minorsSinceFull  int
	stepsAtFull      int
	idleStack        int // collections in a row that found the stack mostly unused
	allocatedAtClone int
	loopFrames       int // 1 while a loop is suspended for a collection
	verify           func(error)
	// pausedAtLevel is the level of the last Run, if a collection was interrupted before that had done anything.
	pausedAtLevel int
}

const (
	// A loop that allocates nothing still finds dead resources after resourceSteps. With a large
	// heap it waits longer, since tracing a byte takes about as long as a step of native code.
	resourceSteps      = 1 << 18
	stepsPerTracedByte = 16
	// A mostly unused stack shrinks at once if it is this large, and otherwise
	// after idleCollections, so that repeated recursion does not regrow it.
	hugeStackWords  = 4 << 20
	idleCollections = 16
)

// CollectInLoop is the safe point of a jump: the running activation has just
// been suspended, and no register holds a value.
func (m *Machine) CollectInLoop() {
	m.clearRegisters()
	m.upkeep.loopFrames = 1
	defer func() { m.upkeep.loopFrames = 0 }()
	m.collect(false)
}

// CollectAll runs a full collection and gives back unused stack and table. No activation
// may be running, and Callee, Args and Result are dropped. Inside a Run it is
// like Poll: it does not return if the time runs out.
func (m *Machine) CollectAll() {
	m.clearRegisters()
	if m.IsRunning() {
		m.clearRemains()
	}
	for m.remains.level > 0 {
		m.dropOldRemains()
	}
	m.upkeep.idleStack = idleCollections
	m.tryCollect(true)
	m.trimCode()
	m.ReleaseSpare()
}

func (m *Machine) clearRegisters() { m.Callee, m.Args, m.Result = gc.False, m.Args[:0], gc.False }

func (m *Machine) collect(full bool) {
	if !m.tryCollect(full) && !m.mayGoOnFull() {
		panic(gc.Exhausted{})
	}
}

func (m *Machine) tryCollect(full bool) bool {
	m.NoteTablesChanged()
	m.upkeep.pausedAtLevel = 0
	return m.collectAtSafePoint(full)
}

// collectFirst is the safe point at the start of a Run. If the last Run got no further,
// the stack is as it was, so the collection that it began goes on where it stopped.
func (m *Machine) collectFirst() {
	if m.upkeep.pausedAtLevel != m.control.RunLevel {
		m.NoteTablesChanged()
	}
	m.upkeep.pausedAtLevel = m.control.RunLevel
	fits := m.collectAtSafePoint(false)
	if m.upkeep.pausedAtLevel = 0; !fits {
		m.admitFull()
	}
}

func (m *Machine) collectAtSafePoint(full bool) bool {
	u := &m.upkeep
	if m.Observer != nil && m.Observer.Collecting() {
		full = true
	}
	m.shrinkBuffers()
	before := m.Heap.Stats().FullCollections
	m.verifyHeap()
	m.Stress = m.Config.Eager
	if !m.Suspended() && (m.resourcesOverdue() || m.Config.Eager && u.minorsSinceFull >= m.TracedBytes()>>10) {
		m.RequestFull()
	}
	fits := m.collectOrStop(full)
	full = m.Heap.Stats().FullCollections > before
	if u.minorsSinceFull++; full {
		u.minorsSinceFull, u.stepsAtFull = 0, m.Steps()
		if m.Reclaim != nil && m.Reclaim(!fits) {
			fits = m.collectOrStop(true)
		}
		m.noteFullCollection(fits)
	}
	m.Sample(Activity{Collecting: true})
	m.control.Watermark = m.Depth
	m.takeBackFuel() // a collection takes long enough to look at the time again
	m.setFloor()
	m.verifyHeap()
	if m.Observer != nil {
		m.Observer.Collected()
	}
	if m.Tracer != nil {
		m.Tracer.Collected(m.Depth - u.loopFrames)
	}
	if m.Profiler != nil {
		m.Profiler.Collected(full)
	}
	return fits
}

// collectOrStop ends the Run if the collection is interrupted. The next safe point takes it up.
func (m *Machine) collectOrStop(full bool) bool {
	fits := m.Collect(full)
	if m.Suspended() {
		m.takeBackFuel()
		m.setFloor()
		m.stopForContext()
	}
	return fits
}

// TracedBytes estimates the cost of a full collection.
func (m *Machine) TracedBytes() int {
	return m.InUse() + m.Table.BytesInUse() + m.Stack.Top*gc.WordBytes
}

func (m *Machine) resourcesOverdue() bool {
	return m.HasResources() && m.Steps()-m.upkeep.stepsAtFull > max(resourceSteps, stepsPerTracedByte*m.TracedBytes())
}

func (m *Machine) shrinkBuffers() {
	if cap(m.Args) > 64*MinArgs && len(m.Args) <= MinArgs {
		m.Args = append(make([]gc.Value, 0, MinArgs), m.Args...)
	}
	size, wanted := len(m.Stack.Words), max(2*(m.Stack.Top+stackSlack), shadow.PageWords)
	if size < 4*wanted {
		m.upkeep.idleStack = 0
		return
	}
	m.upkeep.idleStack++
	tight := m.Budget().Room() < 2*size*gc.WordBytes
	if size >= hugeStackWords || m.upkeep.idleStack > idleCollections || tight {
		m.Replacing(size*gc.WordBytes, func() {
			if m.Budget().Room() > 2*wanted*gc.WordBytes {
				m.Stack.Resize(wanted)
				m.NoteTablesChanged()
			}
		})
		m.setMarks()
	}
}

// VerifyWith makes every collection check the heap, before and after, and pass
// what is wrong to report. It is slow, and meant for tests.
func (m *Machine) VerifyWith(report func(error)) { m.upkeep.verify = report }

func (m *Machine) verifyHeap() {
	if m.upkeep.verify != nil {
		if err := m.Verify(); err != nil {
			m.upkeep.verify(err)
		}
	}
}

func (m *Machine) memoryMessage() string {
	limit := m.Budget().Limit
	switch {
	case m.Budget().Refused():
		return fmt.Sprintf("memory limit: the system refused more memory, with %s held; "+
			"keep less data alive, or let the process have more (see ulimit -v and the container's limits)", units.Bytes(m.Budget().Used()))
	case limit == 0:
		return "memory limit: the system has no more memory to give; keep less data alive"
	}
	advice := "keep less data alive"
	if 4*m.Stack.Top*gc.WordBytes > limit {
		advice = "recurse less deeply"
	}
	return fmt.Sprintf("memory limit of %s exceeded; %s, or raise the limit with --max-memory or Limits.Memory", units.Bytes(limit), advice)
}
