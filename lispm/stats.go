package lispm

import (
	"sync"
	"time"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// Stats are a machine's counters since it was made. All but the times are exact and repeatable.
type Stats struct {
	// Steps counts calls and loop iterations, and the work of builtins in proportion.
	Steps     int64
	TailCalls int64

	// Depth is the number of pending non-tail calls.
	Depth, PeakDepth  int
	PeakStackBytes    int64
	PeakShadowEntries int

	AllocatedBytes int64
	// HeapBytes is the size of all objects that have not been found dead.
	HeapBytes int64
	// LiveBytes is what the last full collection found alive, and PeakLiveBytes the most that any did.
	LiveBytes, PeakLiveBytes int64
	// HeldBytes is what counts toward Limits.Memory.
	HeldBytes int64

	Collections  int64
	CopiedBytes  int64
	GCTime       time.Duration
	LongestPause time.Duration

	// NativeCompiled counts compilations to machine code, and NativeDiscarded the code that a wrong
	// guess or a redefinition made useless. NativeBytes is the size of the rest, a clone's share too.
	NativeCompiled, NativeDiscarded, NativeBytes int64
	// NativeDeclined counts the times that a hot procedure stayed bytecode, and NativeReason says why the last did.
	NativeDeclined int64
	NativeReason   string
}

// monitor lets any goroutine read the counters.
type monitor struct {
	// A reader holds the lock for as long as it has the reading bit.
	sync.Mutex
	latest Stats
}

func (o *monitor) awaitReader() {
	o.Lock()
	defer o.Unlock()
}

// Stats returns the counters. Any goroutine may call it at any time, and it disturbs
// nothing. While a script is running they may be a few thousand steps behind.
func (m *Machine) Stats() Stats {
	m.monitor.Lock()
	defer m.monitor.Unlock()
	switch state := m.state.Load(); {
	case state == closed:
		m.monitor.latest = m.stats()
	case state&busy == 0 && m.state.CompareAndSwap(state, state|reading):
		m.monitor.latest = m.stats()
		m.state.Store(state)
	}
	return m.monitor.latest
}

// tick is the core's Progress.
func (m *Machine) tick() {
	if m.monitor.TryLock() {
		m.monitor.latest = m.stats()
		m.monitor.Unlock()
	}
	if m.progress != nil {
		m.progress(m.stats())
	}
}

func (m *Machine) stats() Stats {
	c := m.core
	heap, peaks := c.Stats(), c.Peaks()
	var code machine.NativeStats
	if c.Native() != nil {
		code = c.Native().Stats()
	}
	return Stats{
		NativeCompiled: int64(code.Compiled), NativeDiscarded: int64(code.Discarded), NativeBytes: int64(code.CodeBytes),
		NativeDeclined: int64(code.Declined), NativeReason: code.Reason,

		Steps: int64(c.Steps()), TailCalls: int64(c.TailCalls()),
		Depth: c.LiveDepth(), PeakDepth: peaks.Depth, PeakStackBytes: int64(peaks.StackWords * gc.WordBytes), PeakShadowEntries: peaks.ShadowEntries,
		AllocatedBytes: int64(heap.Allocated), HeapBytes: int64(c.InUse()), LiveBytes: int64(heap.Live), PeakLiveBytes: int64(heap.PeakLive),
		HeldBytes:   int64(c.Budget().Used()),
		Collections: int64(heap.Collections), CopiedBytes: int64(heap.Copied), GCTime: heap.Time, LongestPause: heap.LongestPause,
	}
}
