package lispm

import (
	"context"
	"errors"
	"fmt"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/control"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// Coroutine is a script that can wait. It runs only during Resume and Close, and
// using it is using its machine. One that Go drops is collected, with no
// dynamic-wind thunk run.
type Coroutine root

// NewCoroutine returns a coroutine that will call a procedure: a Value, or the
// name of a global variable that holds one.
func (m *Machine) NewCoroutine(procedure any) (co *Coroutine, err error) {
	name, named := procedure.(string)
	given, _ := procedure.(Value)
	if !named && given.m != m {
		return nil, fmt.Errorf("lispm: NewCoroutine needs a name, or a Value of the same machine, got %T", procedure)
	}
	err = m.convert(context.Background(), "making a coroutine", func() *mismatch {
		word := m.callee(&callTarget{name: name, procedure: given})
		if !m.core.IsProcedure(word) {
			return expected("a procedure", word)
		}
		co = (*Coroutine)(m.pins.add(m.core.NewCoroutine(word)))
		co.machine = m
		return nil
	})
	return co, err
}

// Resume runs the coroutine until it yields or returns, and gives what it yielded
// or returned. The first call's arguments are the procedure's, and each later
// one's are the results of the yield. Each call has its own allowance of steps
// and time. An error or a limit ends this coroutine, and no other.
func (co *Coroutine) Resume(ctx context.Context, args ...any) (result Value, err error) {
	return co.apply(ctx, control.Resume, args)
}

// Close runs the pending dynamic-wind thunks of a coroutine that is waiting, which is then done.
// It is safe to call twice.
func (co *Coroutine) Close(ctx context.Context) error {
	_, err := co.apply(ctx, control.Close, nil)
	return err
}

// Done reports whether the coroutine has returned, failed or been closed.
func (co *Coroutine) Done() bool { return co.done.Load() }

func (co *Coroutine) apply(ctx context.Context, operation gc.Value, args []any) (result Value, err error) {
	m := co.machine
	var v visit
	if err := m.arrive(ctx, &v); err != nil {
		return Value{}, err
	}
	defer m.leave(&v)
	if operation == control.Close {
		m.core.ExpectLettingGo()
	}
	word, err := m.runCall(&v, &callTarget{procedure: Value{m: m, root: (*root)(co)}, through: operation}, args)
	if err == nil {
		result = m.valueOf(word)
	}
	if m.core.HasEnded(m.core.Pinned(co.pin)) {
		co.done.Store(true)
	}
	return result, m.conclude(&v, err)
}

// Yield returns the error with which a host function suspends the coroutine that
// called it. The values go to the resumer, and the next Resume's arguments become
// the results of the function's call. Outside a coroutine, or under a call from
// Go that the coroutine made, the script gets an error.
func Yield(values ...any) error { return &yieldRequest{values} }

type yieldRequest struct{ values []any }

func (*yieldRequest) Error() string { return "lispm: Yield must be returned by a host function" }

func asYield(err error) *yieldRequest {
	request, _ := errors.AsType[*yieldRequest](err)
	return request
}

// withoutResults ends a call for which proceed reported false.
func (p *hostProcedure) withoutResults(failed *fault) gc.Value {
	m := p.m
	if failed == nil || failed.yield == nil || m.core.Escaping() {
		return gc.Unspecified
	}
	defer m.letGo(len(m.held))
	for _, value := range failed.yield.values {
		m.holdIfObject(value)
	}
	if wrong := m.withRoom(func() *mismatch { return m.pass(control.Yield, failed.yield.values) }); wrong != nil {
		wrong.raise(m.core, p.shownName()+": Yield")
	}
	return machine.Transfer
}
