package trace

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/port"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
)

const (
	argumentBytes = 200
	// searchedFrames bounds the search for the traced calls that are pending.
	searchedFrames = 4096
)

// callLog is where the wrapper of trace.scm reports on one procedure.
type callLog struct {
	name string
	out  io.Writer
}

func (*callLog) Release()             {}
func (*callLog) IsPassive()           {}
func (l *callLog) Clone() gc.Resource { return l }

func init() {
	machine.Define("%trace-call! log arguments", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		log := m.Resource(args[0]).(*callLog)
		pending, inTail := pendingCalls(m)
		if inTail {
			pending--
		}
		log.line(m, pending, "("+strings.TrimSpace(log.name+" "+written(m, m.AppendItems(nil, args[1])))+")")
		return gc.Bool(inTail)
	})
	machine.Define("%trace-result! log result", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		results := args[1:]
		if args[1].Is(gc.KindValues) {
			results = args[1].Fields()
		}
		pending, _ := pendingCalls(m)
		m.Resource(args[0]).(*callLog).line(m, pending, strings.TrimSpace("=> "+written(m, results)))
		return args[1]
	})
}

// Wrap ends a builtin with the call that makes a procedure like another, but which
// writes its calls and their results to out.
func Wrap(m *machine.Machine, procedure gc.Value, name string, out io.Writer) gc.Value {
	return m.TailCall(m.Builtin("%traced"), procedure, m.NewHandle(&callLog{name, out}))
}

// Unwrap returns the procedure that Wrap was given, or v itself if Wrap did not make it.
func Unwrap(m *machine.Machine, v gc.Value) gc.Value {
	if v.IsClosure() && isWrapper(m.ProcedureOf(v)) {
		return v.Captured(slices.Index(m.ProcedureOf(v).Captures, "original"))
	}
	return v
}

func isWrapper(p *machine.Procedure) bool {
	return p.Builtin() && p.Pos.File.Name == "trace.scm" && len(p.Captures) > 0
}

// pendingCalls counts the wrappers that wait under the running one, and reports whether it returns straight to one.
func pendingCalls(m *machine.Machine) (pending int, inTail bool) {
	frames := 0
	m.Stackwalk(func(a machine.Activation) bool {
		if frames++; frames > 1 && isWrapper(a.Procedure) {
			pending, inTail = pending+1, inTail || frames == 2
		}
		return frames < searchedFrames && pending <= maxIndent
	})
	return pending, inTail
}

func written(m *machine.Machine, values []gc.Value) string {
	texts := make([]string, len(values))
	for i, v := range values {
		var cut bool
		if texts[i], cut = printer.Brief(m, v, printer.Write, argumentBytes); cut {
			texts[i] += "..."
		}
	}
	return strings.Join(texts, " ")
}

// line leaves errors for the program to meet, as the tracer's does.
func (l *callLog) line(m *machine.Machine, depth int, text string) {
	_ = port.Flush(m)
	_, _ = fmt.Fprintln(l.out, strings.Repeat("| ", min(depth, maxIndent))+text)
}
