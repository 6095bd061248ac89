package lir

import (
	"cmp"
	"slices"
)

// Assemble allocates registers and gives the code to an encoder. It reports false
// if too many values are live at once, or if cancelled does, which is asked between the stages.
func (f *Function) Assemble(encoder Encoder, cancelled func() bool) bool {
	slices.SortStableFunc(f.blocks, func(a, b *Block) int { return cmp.Compare(a.Order, b.Order) })
	f.dropUnreached()
	a, ok := f.allocate(encoder.Generals(), cancelled)
	if !ok || cancelled() {
		return false
	}
	for _, b := range f.blocks {
		b.instrs = slices.DeleteFunc(b.instrs, func(in Instr) bool { return a.isIdle(&in) })
	}
	f.dropUnreached()
	l := legalizer{allocation: a, encoder: encoder}
	var following *Block
	for _, b := range slices.Backward(f.blocks) {
		if b.instrs = b.fallingInto(following); len(b.instrs) > 0 {
			following = b
		}
	}
	for _, b := range f.blocks {
		encoder.Begin(b)
		for _, in := range b.instrs {
			l.legalize(in)
		}
	}
	return true
}

// fallingInto returns the block's instructions with no jump to the block that follows it.
func (b *Block) fallingInto(following *Block) []Instr {
	last := len(b.instrs) - 1
	if jump := b.instrs[last]; jump.Op == Jump && jump.Target == following {
		return b.instrs[:last]
	} else if jump.Op == Jump && last > 0 {
		if branch := &b.instrs[last-1]; branch.Op.isBranch() && branch.Target == following {
			branch.Cond, branch.Target = branch.Cond.Not(), jump.Target
			return b.instrs[:last]
		}
	}
	return b.instrs
}

// dropUnreached first takes each jump past the blocks that only jump on.
func (f *Function) dropUnreached() {
	var work []*Block
	for _, b := range f.blocks {
		if b.reached = b.Entry; b.Entry {
			work = append(work, b)
		}
	}
	for len(work) > 0 {
		b := work[len(work)-1]
		work = work[:len(work)-1]
		for i := range b.instrs {
			in := &b.instrs[i]
			if in.Target == nil {
				continue
			}
			// Every loop has an instruction that pays for it, so this ends.
			for (in.Op == Jump || in.Op.isBranch()) && len(in.Target.instrs) == 1 && in.Target.instrs[0].Op == Jump {
				to := in.Target.instrs[0].Target
				to.Aligned, in.Target = to.Aligned || in.Target.Aligned, to
			}
			for _, to := range [...]*Block{in.Target, in.Via} {
				if to != nil && !to.reached {
					to.reached, work = true, append(work, to)
				}
			}
		}
	}
	f.blocks = slices.DeleteFunc(f.blocks, func(b *Block) bool { return !b.reached })
}
