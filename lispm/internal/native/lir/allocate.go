package lir

import (
	"cmp"
	"slices"

	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// Allocation first coalesces the registers that are copied to one another and
// never live together. Then each group takes the first place that is free
// throughout its life, the most used for their length first.

type allocation struct {
	lifetimes []lifetime
	floats    []bool
	words     int // of a positionSet
}

// affinity is a wish of two registers for one place.
type affinity struct {
	a, b   Reg
	weight int
}

func (a *allocation) of(r Reg) *lifetime {
	for {
		l := &a.lifetimes[r.number()]
		if l.group == r {
			return l
		}
		r, l.group = l.group, a.lifetimes[l.group.number()].group
	}
}

// allocate reports false if there are too few spill slots, or if it is cancelled.
func (f *Function) allocate(generals int, cancelled func() bool) (*allocation, bool) {
	if !f.findLiveIn(cancelled) {
		return nil, false
	}
	lifetimes, positions := f.findLifetimes()
	if cancelled() {
		return nil, false
	}
	a := &allocation{lifetimes, f.floats, positions/64 + 1}
	for _, wish := range f.affinities() {
		a.coalesce(wish)
	}
	type turn struct {
		reg     Reg
		density float64
	}
	turns := make([]turn, 0, len(lifetimes))
	for i := range lifetimes {
		if l := &lifetimes[i]; l.group.number() == i && len(l.spans) > 0 {
			length := int32(0)
			for _, s := range l.spans {
				length += s.to - s.from
			}
			turns = append(turns, turn{l.group, float64(l.weight) / float64(length+8)})
		}
	}
	slices.SortFunc(turns, func(x, y turn) int { return cmp.Or(cmp.Compare(y.density, x.density), cmp.Compare(x.reg, y.reg)) })

	taken := make(positionSet, a.words*(int(FloatScratch)+layout.SpillSlots))
	take := func(l *lifetime, place Reg) bool {
		l.place = place
		return taken[a.words*(int(place)+layout.SpillSlots):][:a.words].claim(l.spans)
	}
	for _, t := range turns {
		l, first, last := a.of(t.reg), FirstGeneral, FirstGeneral+Reg(generals)-1
		if f.floats[t.reg.number()] {
			first, last = FirstFloat, FloatScratch-1
		}
		placed := l.wish >= first && l.wish <= last && take(l, l.wish)
		for r := last; r >= first && !placed; r-- { // the first ones are wished for, as arguments
			placed = take(l, r)
		}
		for slot := Reg(-1); slot >= -layout.SpillSlots && !placed; slot-- {
			placed = take(l, slot)
		}
		if !placed {
			return nil, false
		}
	}
	return a, true
}

// affinities lists the copies, and the operations that a processor with two-address
// instructions would need one for, the most frequent first.
func (f *Function) affinities() []affinity {
	var all []affinity
	for _, b := range f.blocks {
		for i := range b.instrs {
			switch in := &b.instrs[i]; {
			case in.Op == Move:
				for _, m := range in.Moves {
					all = append(all, affinity{m.To, m.From, 2*b.Weight + 1})
				}
			case in.Op == Copy:
				all = append(all, affinity{in.Dst, in.A, 2*b.Weight + 1})
			case in.Op >= Sub && in.Op <= Rotate && in.Op != MulHigh, in.Op >= FloatAdd && in.Op <= FloatSqrt, in.Op >= AddFlags && in.Op <= MulFlags:
				all = append(all, affinity{in.Dst, in.A, b.Weight})
			}
		}
	}
	slices.SortStableFunc(all, func(x, y affinity) int { return cmp.Compare(y.weight, x.weight) })
	return all
}

func (a *allocation) coalesce(wish affinity) {
	switch r, other := max(wish.a, wish.b), min(wish.a, wish.b); {
	case !r.isVirtual():
	case !other.isVirtual():
		if l := a.of(r); wish.weight > l.wishWeight {
			l.wish, l.wishWeight = other, wish.weight
		}
	default:
		x, y := a.of(r), a.of(other)
		if x == y || x.wish != None && y.wish != None && x.wish != y.wish {
			return
		}
		if a.join(x, y) {
			x.weight, x.wish, x.wishWeight = x.weight+y.weight, max(x.wish, y.wish), max(x.wishWeight, y.wishWeight)
			y.group = x.group
		}
	}
}

// maxMergedSpans is where a group gets a set, so that joining many small ones to it is not quadratic.
const maxMergedSpans = 48

// join gives x the spans of y too, unless they overlap.
func (a *allocation) join(x, y *lifetime) bool {
	long, short := x, y
	if len(x.spans) < len(y.spans) {
		long, short = y, x
	}
	if len(long.spans) <= maxMergedSpans {
		spans, disjoint := mergeSpans(x.spans, y.spans)
		if disjoint {
			x.spans = spans
		}
		return disjoint
	}
	if long.set == nil {
		long.set = make(positionSet, a.words)
		long.set.claim(long.spans)
	}
	if !long.set.claim(short.spans) {
		return false
	}
	x.spans, x.set = append(long.spans, short.spans...), long.set
	return true
}

// mergeSpans joins two lists that have their last spans first, unless they overlap.
func mergeSpans(x, y []span) (merged []span, disjoint bool) {
	merged = make([]span, 0, len(x)+len(y))
	for len(x) > 0 && len(y) > 0 {
		if x[0].from < y[0].from {
			x, y = y, x
		}
		if y[0].to > x[0].from {
			return nil, false
		}
		merged, x = append(merged, x[0]), x[1:]
	}
	return append(append(merged, x...), y...), true
}

// placeOf returns a physical register, or a spill slot.
func (a *allocation) placeOf(r Reg) Reg {
	if r.isVirtual() {
		return a.of(r).place
	}
	return r
}

func (a *allocation) isFloat(r Reg) bool { return r.IsFloat() || r.isVirtual() && a.floats[r.number()] }
