package machine

import (
	"fmt"
	"math"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// DepthKind indexes Depths.
type DepthKind int

// The three depth limits.
const (
	CallDepth DepthKind = iota
	EvalDepth
	ImportDepth
)

// Depths holds the depth limits; 0 is unlimited.
type Depths [3]int

var depthNames = [...]struct{ key, what, advice string }{
	CallDepth:   {"call-depth", "function call depth", "make the recursion a loop or a tail call"},
	EvalDepth:   {"eval-depth", "evaluation depth", "look for a macro that expands without end, or nest less"},
	ImportDepth: {"import-depth", "module import depth", "shorten the chain of files"},
}

// String returns the limit's name in Lisp.
func (k DepthKind) String() string { return depthNames[k].key }

const (
	// headroomFrames is how much deeper than a depth error its handler may go.
	headroomFrames = 1000
	// handlerFrames is the least depth in which a guard can handle an error.
	handlerFrames = 16
	// MaxHostDepth bounds the levels of recursion on the Go stack. No setting lifts it.
	MaxHostDepth = 50_000
	// Go stack is charged to the memory limit, a batch of levels at a time.
	hostLevelBatch = 128
	hostLevelBytes = 2 << 10
)

func (m *Machine) newLimits(depths Depths) gc.Value {
	return m.New(gc.KindVector, gc.Fixnum(depths[0]), gc.Fixnum(depths[1]), gc.Fixnum(depths[2]))
}

// Depths returns the limits now in force.
func (m *Machine) Depths() Depths {
	return Depths{m.control.Limits.Field(0).Int(), m.control.Limits.Field(1).Int(), m.control.Limits.Field(2).Int()}
}

// SetDepths changes the limits, until the end of the nearest PushDepths. If the
// machine is now too deep, it fails at its next call.
func (m *Machine) SetDepths(depths Depths) {
	for i, limit := range depths {
		m.Set(m.control.Limits, i, gc.Fixnum(limit))
	}
	m.setMarks()
	m.takeBackFuel()
}

// PushDepths begins an extent with its own limits.
func (m *Machine) PushDepths(depths Depths) {
	m.PushExtent(ExtentLimits, m.newLimits(depths), gc.False)
	m.takeBackFuel()
}

// FallBack raises an ordinary error, with headroom, if the machine is deeper
// than the call-depth limit that it has just set.
func (m *Machine) FallBack() {
	if m.Depth > m.depthLimit() {
		m.grantHeadroom()
		m.Raise(m.NewCondition(Error, "falling back due to new recursion limit"))
	}
}

func (m *Machine) depthLimit() int {
	if limit := m.control.Limits.Field(int(CallDepth)).Int(); limit > 0 {
		return limit
	}
	return math.MaxInt / 8
}

func (m *Machine) ceiling() int { return max(m.depthLimit(), m.headroomCeiling) }

func (m *Machine) grantHeadroom() {
	m.control.HeadroomFrom, m.headroomCeiling = m.Depth, m.Depth+headroomFrames
	m.setMarks()
}

// landed follows every jump to another continuation.
func (m *Machine) landed() {
	if m.Depth < m.control.HeadroomFrom {
		m.control.HeadroomFrom, m.headroomCeiling = 0, 0
		m.setMarks()
	}
}

func overflowBound(overflow gc.Value) int {
	if overflow == gc.False {
		return gc.MaxFixnum / 2
	}
	return overflow.Field(layout.ExtentBound).Int()
}

// setMarks folds the limits, the stack's size and the peaks so far into the
// marks, so that an engine's call compares once for each.
func (m *Machine) setMarks() {
	c := &m.control
	c.DepthCeiling = m.ceiling()
	if m.Config.WarnDepth && !m.warned {
		c.DepthCeiling = min(c.DepthCeiling, warningDepth(m.depthLimit())-1)
	}
	c.StackStart = gc.AddressOf(m.Stack.Words)
	m.moveMarks()
}

// moveMarks is setMarks when only the peaks and the heap's frames have changed.
func (m *Machine) moveMarks() {
	c := &m.control
	room := len(m.Stack.Words) - stackSlack
	if c.Overflow != gc.False {
		room = max(min(room, overflowBound(c.Overflow)-c.BaseWords), -1)
	}
	c.StackEnd = c.StackStart + uintptr(room*gc.WordBytes)
	m.StackLimit = c.StackStart + uintptr(max(min(room, c.PeakWords-c.BaseWords), -1)*gc.WordBytes)
	m.DepthMark = min(c.PeakDepth, c.DepthCeiling)
	m.setFloor()
}

func (m *Machine) setFloor() {
	c := &m.control
	m.nativeFloor = max(c.Watermark, c.BaseDepth, c.RunBase, c.StaleDepth, m.Depth&^(layout.PollDepth-1))
	if m.Due() || m.Tracer != nil {
		m.nativeFloor = maxFloor
	}
	m.Floor, m.marksMoved = max(m.nativeFloor, m.unboundDepth), true
}

// NotePeak takes in an activation at a depth whose entries end at top, and reports
// true, unless it is past a limit or the stack's end.
func (m *Machine) NotePeak(depth, top int) bool {
	c := &m.control
	if depth > c.DepthCeiling || c.StackStart+uintptr(top*gc.WordBytes) > c.StackEnd {
		return false
	}
	m.notePeak(depth, c.BaseWords+top)
	return true
}

func (m *Machine) notePeak(depth, words int) {
	c := &m.control
	if c.PeakDepth = max(c.PeakDepth, depth); words > c.PeakWords {
		c.PeakWords, c.PeakEntries = words, max(c.PeakEntries, words-depth)
	}
	m.setMarks()
}

// admit makes room for an activation of p. It reports false if Callee has been
// replaced with a call of the stack overflow handler.
func (m *Machine) admit(p *Procedure) bool {
	if m.Depth <= m.DepthMark && m.control.StackStart+uintptr((m.Stack.Top+p.Shadowed)*gc.WordBytes) <= m.StackLimit {
		return true
	}
	if m.Depth > m.ceiling() {
		m.failCallDepth(p)
	}
	m.warnOfDepth(CallDepth, m.Depth, m.depthLimit())
	words := m.StackWords() + p.Shadowed
	if words > overflowBound(m.control.Overflow) {
		m.callOverflowHandler(words)
		return false
	}
	if !m.stackHasRoom(p.Shadowed) {
		if m.Budget().Room() < 3*len(m.Stack.Words)*gc.WordBytes {
			m.Result = gc.False
			m.collect(true)
		}
		m.NeedStack(p.Shadowed)
	}
	m.notePeak(m.Depth, words)
	return true
}

func (m *Machine) failCallDepth(p *Procedure) {
	where := "an anonymous procedure"
	if p.Name != "" {
		where = p.Name
	}
	limit := m.depthLimit()
	condition := m.NewCondition(LimitCallDepth, m.depthMessage(CallDepth, m.Depth-1, limit, " in a call of "+where))
	if m.control.HeadroomFrom > 0 {
		m.RaiseUnwindOnly(condition)
	}
	m.grantHeadroom()
	m.Raise(condition)
}

func (m *Machine) depthMessage(kind DepthKind, depth, limit int, detail string) string {
	name := depthNames[kind]
	return fmt.Sprintf("maximum %s exceeded: %d (limit: %d)%s; %s, or raise the limit with --max-%s or (set-recursion-limits! :%s N)",
		name.what, depth, limit, detail, name.advice, name.key, name.key)
}

// CheckDepth returns the condition to raise if going one deeper than depth
// passes a limit, or gc.False. The detail, if any, says where.
func (m *Machine) CheckDepth(kind DepthKind, depth int, detail func() string) gc.Value {
	limit := m.control.Limits.Field(int(kind)).Int()
	if depth < limit && !m.Config.WarnDepth || limit == 0 {
		return gc.False
	}
	if depth < limit {
		m.warnOfDepth(kind, depth+1, limit)
		return gc.False
	}
	where := ""
	if detail != nil {
		where = detail()
	}
	return m.NewCondition(LimitCallDepth+Kind(kind), m.depthMessage(kind, depth, limit, where))
}

func warningDepth(limit int) int { return limit - limit/5 }

func (m *Machine) warnOfDepth(kind DepthKind, depth, limit int) {
	if m.Config.WarnDepth && !m.warned && depth >= warningDepth(limit) {
		m.warned = true
		m.Notice(fmt.Sprintf("warning: %s is %d, 80%% of its limit of %d", depthNames[kind].what, depth, limit))
	}
}

// callOverflowHandler calls the outermost handler whose bound is passed, under
// the bound outside it; then the call that overflowed is tried again.
func (m *Machine) callOverflowHandler(words int) {
	extent, inside := m.control.Overflow, 0
	for ; words > overflowBound(extent.Field(layout.ExtentOverflow)); inside++ {
		extent = extent.Field(layout.ExtentOverflow)
	}
	callee, args := m.Callee, m.List(m.Args...)
	handle := m.Builtin("%handle-overflow")
	m.PushExtent(ExtentOverflowed, extent, gc.Fixnum(inside))
	m.TailCall(handle, extent.Field(ExtentSecond), callee, args)
}

// GrantStack ends an overflow handler's extent, and lets the code that overflowed
// use more words, as far as the bound outside it allows.
func (m *Machine) GrantStack(words int) {
	if extent := m.control.Extent.Field(ExtentFirst); KindOfExtent(m.control.Extent) == ExtentOverflowed && extent != gc.False {
		m.Set(extent, ExtentFirst, gc.Fixnum(min(extent.Field(ExtentFirst).Int()+words, gc.MaxFixnum/4))) // for RepeatExtent
		m.Set(extent, layout.ExtentBound, gc.Fixnum(min(overflowBound(extent)+words, overflowBound(extent.Field(layout.ExtentOverflow)))))
	}
	m.PopExtent()
	m.setMarks()
}

// Descend counts a level of recursion on the Go stack, until Ascend or the end
// of the builtin's panic.
func (m *Machine) Descend() {
	a := m.Allowance
	if a.hostDepth >= MaxHostDepth {
		m.Raise(m.hostDepthCondition())
	}
	if (a.hostDepth+1)%hostLevelBatch == 0 {
		m.Charge(hostLevelBatch * hostLevelBytes)
	}
	a.hostDepth++
}

func (m *Machine) hostDepthCondition() gc.Value {
	return m.NewCondition(LimitHostDepth, fmt.Sprintf(
		"host stack limit: more than %d levels of nested source, calls between Go and Lisp, or child interpreters; "+
			"no flag or procedure lifts this limit, so nest less", MaxHostDepth))
}

// Ascend ends a Descend.
func (m *Machine) Ascend() {
	a := m.Allowance
	if a.hostDepth%hostLevelBatch == 0 {
		m.Refund(hostLevelBatch * hostLevelBytes)
	}
	a.hostDepth--
}

// HostDepth returns the levels of recursion on the Go stack.
func (m *Machine) HostDepth() int { return m.Allowance.hostDepth }
