package lir

import "slices"

func (r Reg) number() int { return int(r - firstVirtual) }

// next returns the block that control may go to from an instruction, or nil.
func (in *Instr) next() *Block {
	if in.Op == Link {
		return nil
	}
	return in.Target
}

// transfer takes an instruction backwards, telling what it writes and then what it
// reads. It leaves out an assignment that is not needed, and with prune drops it.
func (in *Instr) transfer(live *regSet, prune bool, write, read func(Reg)) {
	needed := func(r Reg) bool { return !r.isVirtual() || live.has(r) }
	switch {
	case in.Op == Move:
		moves := in.Moves
		if slices.ContainsFunc(moves, func(m Assignment) bool { return !needed(m.To) }) {
			if moves = slices.DeleteFunc(slices.Clone(moves), func(m Assignment) bool { return !needed(m.To) }); prune {
				in.Moves = moves
			}
		}
		for _, m := range moves {
			if m.To.isVirtual() {
				write(m.To)
			}
		}
		for _, m := range moves {
			if m.From.isVirtual() {
				read(m.From)
			}
		}
		return
	case in.Op.isPure() && !needed(in.Dst):
		if prune {
			*in = Instr{}
		}
		return
	case in.Dst.isVirtual():
		write(in.Dst)
	}
	for _, r := range [...]Reg{in.A, in.B, in.C} {
		if r.isVirtual() {
			read(r)
		}
	}
	for _, r := range in.Uses {
		read(r)
	}
}

// findLiveIn works backwards until nothing changes. The sets only grow. It reports false if it is cancelled.
func (f *Function) findLiveIn(cancelled func() bool) bool {
	live := f.newRegSet()
	var room []Reg
	write, read := live.remove, func(r Reg) { live.add(r) }
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(f.blocks) {
			live.clear()
			for i := len(b.instrs) - 1; i >= 0; i-- {
				in := &b.instrs[i]
				if next := in.next(); next != nil {
					for _, r := range next.liveIn {
						live.add(r)
					}
				}
				in.transfer(live, false, write, read)
			}
			if n := len(live.members); n > len(b.liveIn) {
				if n > len(room) {
					room = make([]Reg, n+len(f.blocks))
				}
				b.liveIn, room, changed = append(room[:0], live.members...), room[n:], true
			}
		}
		if cancelled() {
			return false
		}
	}
	return true
}

// lifetime is where a virtual register, or a group that shares one place, holds a value.
type lifetime struct {
	spans  []span // last first, until there is a set of them
	set    positionSet
	weight int
	end    int32 // of the span that is being found
	// group is the register that stands for all that it has been coalesced with.
	group Reg
	// wish is a physical register that it is moved to or from, and place is what it gets.
	wish, place Reg
	wishWeight  int
}

func (l *lifetime) extend(from int32) {
	if last := len(l.spans) - 1; last >= 0 && l.spans[last].from <= l.end {
		l.spans[last].from = from
	} else {
		l.spans = append(l.spans, span{from, l.end})
	}
}

// findLifetimes also drops the instructions whose results are not used. It returns the number of positions.
func (f *Function) findLifetimes() ([]lifetime, int) {
	lifetimes, positions := make([]lifetime, len(f.floats)), int32(0)
	firstSpans := make([]span, 2*len(lifetimes))
	for i := range lifetimes {
		lifetimes[i].group, lifetimes[i].spans = firstVirtual+Reg(i), firstSpans[2*i:2*i:2*i+2]
	}
	for _, b := range f.blocks {
		positions += 2 * int32(len(b.instrs))
	}
	live, at, weight := f.newRegSet(), positions, 0
	write := func(r Reg) {
		l := &lifetimes[r.number()]
		if !live.has(r) {
			l.end = at + 2
		}
		l.extend(at + 1)
		l.weight += weight
		live.remove(r)
	}
	read := func(r Reg) {
		l := &lifetimes[r.number()]
		if l.weight += weight; live.add(r) {
			l.end = at + 1
		}
	}
	for _, b := range slices.Backward(f.blocks) {
		weight = b.Weight
		for i := len(b.instrs) - 1; i >= 0; i-- {
			in := &b.instrs[i]
			if at -= 2; in.next() != nil {
				for _, r := range in.Target.liveIn {
					if live.add(r) {
						lifetimes[r.number()].end = at + 2
					}
				}
			}
			in.transfer(live, true, write, read)
		}
		for _, r := range live.members {
			lifetimes[r.number()].extend(at)
		}
		live.clear()
	}
	return lifetimes, int(positions)
}
