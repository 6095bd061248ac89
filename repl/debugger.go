package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shadowlisp/shadowlisp/internal/lexer"
	"github.com/shadowlisp/shadowlisp/lispm"
)

// innerFrames is how many frames of a lispm.Error come before those that it omits.
const innerFrames = 10

// topLevel is the name of the frame that runs a form.
const topLevel = "top level"

const isGone = " is gone: its value has been collected"

// failure is what the debugger has of the last error. It is a record: the
// evaluation has ended, and assigning to a variable changes nothing in it.
type failure struct {
	cause   string
	frames  []lispm.Frame
	omitted int
}

// sideError is an error met while debugging another, which stays the one being debugged.
type sideError struct{ error }

func (e sideError) Unwrap() error { return e.error }

var errNoFailure = errors.New("there has been no error with frames to show")

// recordFailure passes over an error that has nothing to debug, such as a mistyped name.
func (s *session) recordFailure(raised *lispm.Error) {
	telling := slices.ContainsFunc(raised.Frames, func(f lispm.Frame) bool { return f.Name != topLevel || len(f.Locals) > 0 })
	if telling || s.failure.frames == nil {
		s.failure = failure{raised.Error(), raised.Frames, raised.OmittedFrames}
	}
}

func (f *failure) dropValues() {
	for _, frame := range f.frames {
		for i, local := range frame.Locals {
			frame.Locals[i] = lispm.Local{Name: local.Name, Collected: true}
		}
	}
}

// number returns a frame's distance from the innermost.
func (f *failure) number(index int) int {
	if index < innerFrames {
		return index
	}
	return index + f.omitted
}

func (f *failure) frame(number string) (lispm.Frame, error) {
	n, err := strconv.Atoi(strings.TrimPrefix(number, "#"))
	if err != nil {
		return lispm.Frame{}, errUsage
	}
	if f.frames == nil {
		return lispm.Frame{}, errNoFailure
	}
	for i, frame := range f.frames {
		if f.number(i) == n {
			return frame, nil
		}
	}
	last := f.number(len(f.frames) - 1)
	if 0 <= n && n < last {
		return lispm.Frame{}, fmt.Errorf("frame %d was not kept; ,bt lists those that were", n)
	}
	return lispm.Frame{}, fmt.Errorf("there is no frame %d: they go from 0 to %d", n, last)
}

func describeFrame(frame lispm.Frame) string {
	if frame.Position.Line == 0 {
		return frame.Name
	}
	return frame.Name + " (" + frame.Position.String() + ")"
}

func (s *session) backtrace(context.Context, form) error {
	f := &s.failure
	if f.frames == nil {
		return errNoFailure
	}
	s.console.println(f.cause)
	digits, columns := len(strconv.Itoa(f.number(len(f.frames)-1))), s.console.columns()
	for i, frame := range f.frames {
		line := fmt.Sprintf("%*d  %s", digits, f.number(i), describeFrame(frame))
		if room := columns - 1 - widthOf(line); room > len("  x=1") {
			line += dim.apply(clip(glimpse(frame.Locals, room), room), s.console.colour)
		}
		s.console.println(line)
		if i+1 == min(innerFrames, len(f.frames)) && f.omitted > 0 {
			s.console.println(fmt.Sprintf("%*s  ... %d more frames", digits, "", f.omitted))
		}
	}
	return nil
}

// glimpse returns variables on one line, which need not be whole past a width.
func glimpse(locals []lispm.Local, columns int) (line string) {
	for _, local := range locals {
		if !local.Collected && len(line) < columns {
			text, cut := local.Value.Pretty(unwrapped, max(columns/len(locals), 16))
			if line += "  " + local.Name + "=" + text; cut {
				line += "…"
			}
		}
	}
	return line
}

func (s *session) locals(_ context.Context, operands form) error {
	frame, err := s.failure.frame(cmp.Or(operands.Text, "0"))
	if err != nil {
		return err
	}
	if len(frame.Locals) == 0 {
		s.console.note(describeFrame(frame) + " has no variables to show")
	}
	for _, local := range frame.Locals {
		text := local.Name + isGone
		if !local.Collected {
			text, _ = s.pretty(local.Name+" = ", local.Value, s.console.columns(), shownBytes/4)
		}
		s.console.println(text)
	}
	return nil
}

func (s *session) evalInFrame(ctx context.Context, operands form) error {
	number, expression := operands.word()
	if expression.Text == "" {
		return errUsage
	}
	frame, err := s.failure.frame(number)
	if err != nil {
		return err
	}
	var names []string
	var values []any // for Call
	for _, local := range frame.Locals {
		if !local.Collected {
			names, values = append(names, identifier(local.Name, s.classic())), append(values, local.Value)
		} else if mentions(expression.Text, local.Name, s.classic()) { // it would find a global of that name
			return errors.New(local.Name + isGone)
		}
	}
	procedure, err := s.evaluate(ctx, expression.within("(lambda ("+strings.Join(names, " ")+") ", ")"))
	if err == nil {
		err = s.show(s.execute(func() (lispm.Value, error) { return procedure.Call(ctx, values...) }))
	}
	if err != nil {
		return sideError{err}
	}
	return nil
}

// identifier returns a name as source text.
func identifier(name string, classic bool) string {
	if classic {
		return name
	}
	return "|" + strings.NewReplacer(`\`, `\\`, "|", `\|`, "\n", `\n`).Replace(name) + "|"
}

func mentions(text, name string, classic bool) bool {
	all, _ := lexer.Tokens(text, classic)
	return slices.ContainsFunc(all, func(t lexer.Token) bool { return t.Kind == lexer.Atom && t.In(text) == name })
}
