package lispm

import (
	"slices"
	"strings"

	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/manual"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// A builtin that is written in Scheme, such as map, has no frame to show, and a tail call
// of it leaves none of its caller either. Keeping one would bend the rule that tail calls
// take no space, and noting each call would slow them all. So, as a debugger does for
// optimised code, the call is found afterwards, by following the tail calls that the
// nearest frame can have led to.

// blameTailCall gives a failure inside such a builtin the frame of the call, if only one
// is possible. If a few are, it returns a hint that lists them.
func (m *Machine) blameTailCall(failure *machine.Failure) (hint string) {
	trace := &failure.Trace
	if trace.Within == nil || len(trace.Frames) == 0 || failure.Kind.IsLimit() {
		return ""
	}
	within := trace.Within.Unit.Procedures[0].Name
	if _, pos := trace.Frames[0].Place(); pos != failure.Pos || strings.HasPrefix(within, "%handle") {
		return ""
	}
	calls := m.tailCallsOfBuiltins(failure.Pos)
	named := slices.DeleteFunc(slices.Clone(calls), func(call machine.Activation) bool {
		operator, _, _ := callAt(framePos(call))
		return operator != within && !strings.HasPrefix(within, "%"+operator)
	})
	if len(named) > 0 {
		calls = named
	} else if !strings.HasPrefix(within, "%") { // a public name is that of the builtin itself
		return ""
	}
	const most = 3
	switch {
	case len(calls) == 1 && len(trace.Frames) < 2*machine.TraceEnd:
		trace.Frames = slices.Insert(trace.Frames, 0, calls[0])
		fallthrough
	case len(calls) == 1:
		failure.Pos, trace.Within = framePos(calls[0]), nil
	case len(calls) > 1 && len(calls) <= most:
		var places []string
		for _, call := range calls {
			places = append(places, framePos(call).String())
		}
		return "inside the tail call at " + strings.Join(places, " or ")
	}
	return ""
}

func framePos(a machine.Activation) source.Pos {
	_, pos := a.Place()
	return pos
}

// tailCallsOfBuiltins returns those that the call at a place can lead to by tail calls alone.
func (m *Machine) tailCallsOfBuiltins(from source.Pos) (calls []machine.Activation) {
	var all []*machine.Procedure
	byName := map[string][]*machine.Procedure{}
	for _, unit := range m.core.Units() {
		for _, p := range unit.Procedures {
			if p.Pos.Known() && p.Name != machine.TopLevel { // no program can call an earlier form
				all, byName[p.Name] = append(all, p), append(byName[p.Name], p)
			}
		}
	}
	// callees returns the procedures that an operator may be, and whether it is a builtin in Scheme.
	callees := func(operator string) (procedures []*machine.Procedure, hasFrames bool) {
		entries := manual.All()[operator]
		switch {
		case operator != "" && byName[operator] != nil:
			return byName[operator], false
		case len(entries) == 0 || operator == "apply":
			procedures, all = all, nil
			return procedures, false
		}
		return nil, slices.ContainsFunc(entries, func(e manual.Entry) bool {
			_, inScheme := e.Binding.Definition()
			return inScheme && !expand.IsSyntax(e.Binding)
		})
	}
	operator, _, _ := callAt(from)
	pending, _ := callees(operator)
	seen, seenAt := map[*machine.Procedure]bool{}, map[source.Pos]bool{}
	for pending = slices.Clone(pending); len(pending) > 0; pending = pending[1:] {
		p := pending[0]
		if seen[p] {
			continue
		}
		seen[p] = true
		for _, site := range p.Sites {
			if site.Use != ir.Returned || seenAt[site.Pos] {
				continue
			}
			seenAt[site.Pos] = true
			operator, _, _ := callAt(site.Pos)
			procedures, hasFrames := callees(operator)
			if pending = append(pending, procedures...); hasFrames {
				calls = append(calls, machine.Activation{Procedure: p, At: site.At})
			}
		}
	}
	return calls
}
