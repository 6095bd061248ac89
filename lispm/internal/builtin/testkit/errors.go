package testkit

import (
	"fmt"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
)

func init() {
	machine.Define("%test-show-raised obj", "", showRaised)
	// A guard's test calls this while the stack of the raise is still there.
	machine.DefineMode(machine.Nested, "%test-backtrace obj", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		var trace machine.Trace
		if args[0].Is(gc.KindCondition) {
			trace = m.TraceOf(args[0])
		}
		if trace.Frames == nil {
			for activation := range m.Activations {
				if trace.Frames = append(trace.Frames, activation); len(trace.Frames) == machine.TraceEnd {
					break
				}
			}
		}
		return m.String(Backtrace(trace))
	})
	machine.Define("%test-unbound-name obj", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		if raised := args[0]; raised.Is(gc.KindCondition) {
			message, irritants := raised.Field(machine.ConditionMessage), raised.Field(machine.ConditionIrritants)
			if message.IsString() && irritants.IsPair() && m.TextArg(message) == machine.UnboundMessage {
				return irritants.Car()
			}
		}
		return gc.False
	})
}

func showRaised(m *machine.Machine, args []gc.Value) gc.Value {
	raised := args[0]
	if !raised.Is(gc.KindCondition) {
		return m.String("error: uncaught exception: " + Show(m, raised))
	}
	pos := m.DetailOf(raised).Pos
	for _, frame := range m.TraceOf(raised).Frames {
		if !pos.Known() {
			_, pos = frame.Place()
		}
	}
	text := printer.Condition(m, raised, shownBytes)
	if pos.Known() {
		text = pos.String() + ": " + text
	}
	return m.String("error: " + text)
}

// Backtrace lists the frames inside a test, a line each, or is "" if the test called no named procedure.
func Backtrace(trace machine.Trace) string {
	var lines []string
	named := false
	for i, frame := range trace.Frames {
		name, pos := frame.Place()
		if pos.Known() && name != machine.TopLevel {
			line, _, _ := pos.Line()
			lines, named = append(lines, fmt.Sprintf("  at %s (%s:%d)", name, pos.File.Name, line)), named || name != "lambda"
		}
		if i+1 == min(machine.TraceEnd, len(trace.Frames)) && trace.Omitted > 0 {
			lines = append(lines, fmt.Sprintf("  ... %d more frames", trace.Omitted))
		}
	}
	if !named {
		return ""
	}
	return "backtrace:\n" + strings.Join(lines, "\n")
}
