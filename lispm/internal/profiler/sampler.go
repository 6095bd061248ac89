package profiler

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
)

const (
	maxTracked = 1 << 12
	// The mean gap between samples is this fraction of what has been spent, up to a greatest gap.
	gapFraction = 512
	maxByteGap  = 4 << 10
	maxStepGap  = 4 << 10
	// A slow leak is sampled closely enough for about this many of its objects to be tracked.
	samplesOfALeak = 1024
	// The least gap doubles after each closeSamples of those samples, which bounds their number.
	closeSamples = 1 << 18
	// The stack beyond its inner frames may be walked for this many frames, and one more for every stepsPerFrame.
	freeFrames    = 1 << 20
	stepsPerFrame = 8
)

// tracked is a sampled object that has not been found dead.
type tracked struct {
	object gc.Value
	bytes  int // that it stands for
	size   int // its own, or somewhat less
	born   int // the allocation count
	stack  *stack
}

// focus is a loop that grows too slowly for the usual samples to show where.
type focus struct {
	loop *loop
	gap  int
	// from is the allocation count at the start of the loop's run.
	from int
}

// sampler gives bytes and steps to the stacks at which it stops. Its stops in the stream of
// allocated bytes are a Poisson process, so each line's expected share is its true one,
// whatever the sizes and the order of the objects.
type sampler struct {
	p      *Profiler
	random *rand.Rand
	stacks *stackTable

	tracked  []tracked
	settled  int // the tracked objects before this one are old
	peakLive int

	// meanGap and gap are those of the bytes to the next sample.
	meanGap, gap int
	focus        focus
	closeSamples int

	lastStep      int
	lastStepStack *stack
}

// Sample implements gc.Sampler.
func (s *sampler) Sample(object gc.Value, bytes int) int {
	m := s.p.m
	if m.Running || m.Depth == 0 {
		s.p.closeDeeperThan(m.WholeDepth(), m.Allocated()-bytes)
	}
	// The object stands for one stop, and for those that the rest of its bytes would have had.
	weight := s.meanGap + max(bytes-s.gap, 0)
	stack := s.stacks.current(line{}, false)
	stack.allocated += weight
	s.tracked = append(s.tracked, tracked{object, weight, bytes - s.gap, m.Allocated(), stack})
	if len(s.tracked) > 2*maxTracked*min(maxByteGap/max(s.meanGap, 1), 32) {
		m.RequestFull() // one builtin is allocating a great deal
		s.thin()
	}
	s.meanGap = s.nextMeanGap()
	s.gap = int(s.random.ExpFloat64() * float64(s.meanGap))
	return s.gap
}

func (s *sampler) nextMeanGap() int {
	m, f := s.p.m, s.focus
	usual := min((m.Allocated()-s.p.allocated)/gapFraction, maxByteGap)
	closer := max(f.gap, gc.PairBytes<<(s.closeSamples/closeSamples))
	if f.loop == nil || closer >= usual {
		return usual
	}
	if f.loop.seemsOver(m.Allocated()) {
		s.focus.loop = nil
	}
	s.closeSamples++
	return closer
}

// focusOn is told by how much a loop has grown, which is 0 if it has not.
func (s *sampler) focusOn(l *loop, growth int) {
	gap := growth / samplesOfALeak
	switch {
	case growth > 0 && (s.focus.loop == nil || s.focus.loop == l || gap < s.focus.gap):
		s.focus = focus{l, gap, l.startAllocated}
	case growth == 0 && s.focus.loop == l:
		s.focus.loop = nil
	}
}

// Stepped implements machine.Profiler.
func (p *Profiler) Stepped() int {
	m, s := p.m, &p.sampler
	steps := m.Steps() - s.lastStep
	s.stacks.credit += steps / stepsPerFrame
	s.lastStepStack = s.stacks.current(line{}, true) // the step of a call is its callee's
	s.lastStepStack.steps += steps
	s.lastStep = m.Steps()
	p.releaseInputs(false)
	p.watchOverall()
	return s.random.IntN(2*min((s.lastStep-p.steps)/gapFraction, maxStepGap) + 1)
}

// flushSamples makes the stacks' steps and bytes add up to the exact totals.
func (s *sampler) flushSamples() {
	if s.lastStepStack != nil {
		s.lastStepStack.steps += s.p.m.Steps() - s.lastStep
	}
	exact, estimated := s.p.m.Allocated()-s.p.allocated, 0
	for _, stack := range s.stacks.all {
		estimated += stack.allocated
	}
	for _, stack := range s.stacks.all {
		if share := stack.allocated; share > 0 {
			stack.allocated = int(math.Round(float64(exact) * float64(share) / float64(estimated)))
			exact, estimated = exact-stack.allocated, estimated-share
		}
	}
}

// Collected implements gc.Sampler.
func (s *sampler) Collected(t *gc.Tracer) {
	if t.Full {
		s.settled = 0
	}
	kept := s.tracked[:s.settled]
	for i := s.settled; i < len(s.tracked); i++ {
		if entry := &s.tracked[i]; t.SampleSurvives(&entry.object) {
			kept = append(kept, *entry)
		}
	}
	if s.tracked = kept; len(kept) > maxTracked {
		s.thin()
	}
	s.settled = len(s.tracked)
}

// thin halves the tracked objects. Those from before the run in focus are thinned
// apart, so that a large heap does not crowd out a small leak.
func (s *sampler) thin() {
	split, _ := slices.BinarySearchFunc(s.tracked, s.focus.from, func(entry tracked, from int) int { return cmp.Compare(entry.born, from) })
	earlier, later := s.tracked[:split], s.tracked[split:]
	room := maxTracked/2 - min(len(later), maxTracked/4)
	earlier = s.thinTo(room, earlier)
	s.tracked, s.settled = append(earlier, s.thinTo(max(maxTracked/2-len(earlier), maxTracked/4), later)...), 0
}

// thinTo keeps about count entries, each with a chance in proportion to its
// bytes, so that the expected bytes of every line stay the same.
func (s *sampler) thinTo(count int, entries []tracked) []tracked {
	if len(entries) <= count {
		return entries
	}
	total := 0
	for _, entry := range entries {
		total += entry.bytes
	}
	least, kept := total/count+1, entries[:0]
	for _, entry := range entries {
		if s.random.IntN(least) < entry.bytes {
			entry.bytes = max(entry.bytes, least)
			kept = append(kept, entry)
		}
	}
	return kept
}

// noteLive follows a full collection, and records the stacks' live bytes if the heap is at its greatest.
func (s *sampler) noteLive(live int) {
	if live <= s.peakLive {
		return
	}
	s.peakLive = live
	for _, stack := range s.stacks.all {
		stack.live = 0
	}
	for _, entry := range s.tracked {
		entry.stack.live += entry.bytes
	}
}
