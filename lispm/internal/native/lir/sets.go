package lir

// regSet holds virtual registers. Its operations take time by its own size, not by that of the function.
type regSet struct {
	members []Reg
	// places holds 1 more than each register's index among the members, or 0.
	places []int32
}

func (f *Function) newRegSet() *regSet { return &regSet{places: make([]int32, len(f.floats))} }

func (s *regSet) has(r Reg) bool { return s.places[r.number()] != 0 }

// add reports whether r is new.
func (s *regSet) add(r Reg) bool {
	if s.has(r) {
		return false
	}
	s.members = append(s.members, r)
	s.places[r.number()] = int32(len(s.members))
	return true
}

func (s *regSet) remove(r Reg) {
	if place := s.places[r.number()]; place != 0 {
		last := s.members[len(s.members)-1]
		s.members[place-1], s.places[last.number()] = last, place
		s.members, s.places[r.number()] = s.members[:len(s.members)-1], 0
	}
}

func (s *regSet) clear() {
	for _, r := range s.members {
		s.places[r.number()] = 0
	}
	s.members = s.members[:0]
}

// span is the positions from one up to another. An instruction reads at an even position, and writes at the next.
type span struct{ from, to int32 }

// eachWord calls visit with the words of a positionSet that a span touches, until it returns false.
func (r span) eachWord(visit func(i int, mask uint64) bool) bool {
	for from := int(r.from); from < int(r.to); from = from&^63 + 64 {
		mask := ^uint64(0) << (from & 63)
		if end := int(r.to) - from&^63; end < 64 {
			mask &= 1<<end - 1
		}
		if !visit(from>>6, mask) {
			return false
		}
	}
	return true
}

// positionSet has a bit for each position.
type positionSet []uint64

// claim adds the spans, unless one of their positions is there already.
func (set positionSet) claim(spans []span) bool {
	for _, s := range spans {
		if !s.eachWord(func(i int, mask uint64) bool { return set[i]&mask == 0 }) {
			return false
		}
	}
	for _, s := range spans {
		s.eachWord(func(i int, mask uint64) bool {
			set[i] |= mask
			return true
		})
	}
	return true
}
