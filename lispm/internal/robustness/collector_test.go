package robustness

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/vm"
)

type idleResource struct{}

func (idleResource) Release()             {}
func (r idleResource) Clone() gc.Resource { return r }

// Each mix has some of a deep stack, much code, a large live heap and many handles, and
// makes garbage in proportion: some of it dies young, and some, handles too, just after promotion.
func TestCollectorWorkIsLinearInAllocation(t *testing.T) {
	newHandle := machine.NewPrimitive(machine.Plain, "new-handle", "",
		func(m *machine.Machine, _ []gc.Value) gc.Value { return m.NewHandle(idleResource{}) })
	for mix := range 16 {
		scanned := func(n int) float64 {
			amount := func(bit, each int) int { return mix >> bit & 1 * each * n }
			m := newMachine(t, configFor(vm.New), 0)
			defer m.Close()
			m.SetDepths(machine.Depths{})
			program, failure := evaluate(m, fmt.Sprintf(`(lambda (new-handle)
				(let ((code (list-tabulate %d (lambda (i) (eval (list 'lambda '(x) (list 'list 'x i i))))))
				      (heap (iota %d))
				      (handles (list-tabulate %d (lambda (i) (new-handle))))
				      (recent (make-vector 200)))
				  (define (litter i)
				    (vector-set! recent (remainder i 200) (if (= 0 (remainder i 7)) (new-handle) (make-list 40 i))))
				  (let dive ((depth %d))
				    (litter depth)
				    (if (= depth 0) (do ((i 0 (+ i 1))) ((= i %d)) (litter i)) (dive (- depth 1)))
				    (litter depth))
				  (+ (length code) (length heap) (length handles))))`, amount(0, 1)/20, amount(1, 10), amount(2, 1)/2, amount(3, 2), 2*n))
			require.Nil(t, failure)
			pin := m.Pin(program)
			_, failure = m.Run(func() gc.Value { return m.TailCall(m.Pinned(pin), newHandle) })
			require.Nil(t, failure)
			return float64(m.Stats().Scanned*gc.WordBytes) / float64(m.Stats().Allocated)
		}
		small, large := scanned(5000), scanned(40_000)
		assert.Less(t, large, 3.0, "bytes scanned for each allocated, in mix %04b", mix)
		assert.Less(t, large, 2*small+0.5, "at eight times the size, in mix %04b", mix)
	}
}

// After an escape, frames below the old watermark are made anew and hold young objects.
func TestEscapeLowersTheWatermark(t *testing.T) {
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		m := newMachine(t, config, roomyLimit)
		defer m.Close()
		written(t, m, `(define kept (iota 20000))`) // so that collections are minor
		m.VerifyWith(func(err error) { require.NoError(t, err) })
		assert.Equal(t, "2001000", written(t, m, `(let ()
			(define (deep n) (if (= n 0) (begin (collect-garbage) (raise 'out)) (+ 1 (deep (- n 1)))))
			(define (build n) (if (= n 0) 0 (let ((item (make-list 10 n))) (+ (build (- n 1)) (car item)))))
			(guard (e (#t (build 2000))) (deep 3000)))`))
	})
}

func TestMarkingSurvivesAFullMarkStack(t *testing.T) {
	m := newMachine(t, configFor(vm.New), 0)
	defer m.Close()
	written(t, m, `(define left (do ((i 0 (+ i 1)) (tree '() (cons tree (list i)))) ((= i 200000) (list tree))))`)
	m.CollectAll()
	assert.Equal(t, "19999900000", written(t, m, `(do ((tree (car left) (car tree)) (sum 0 (+ sum (cadr tree)))) ((null? tree) sum))`))
	assert.Greater(t, m.Stats().Live, 200_000*2*gc.PairBytes)
}

func TestAnIdleMachineIsSmall(t *testing.T) {
	m := newMachine(t, configFor(vm.New), 0)
	defer m.Close()
	written(t, m, `(do ((i 0 (+ i 1))) ((= i 200000)) (make-list 10 i))`)
	assert.Less(t, m.Budget().Used(), 192<<10, "with little alive, the nursery stays small")
	written(t, m, `(length (list-tabulate 500000 list))`)
	require.Greater(t, m.Budget().Used(), 4<<20)
	m.CollectAll()
	assert.Less(t, m.Budget().Used(), 128<<10)

	const code = `(apply + (map (lambda (f) (f)) (list-tabulate 5000 (lambda (i) (eval (list 'lambda '() i))))))`
	for range 2 {
		require.Equal(t, "12497500", written(t, m, code))
		m.CollectAll()
		assert.Less(t, m.Budget().Used(), 128<<10, "after code has died")
		requireAtRest(t, m, "the code")
	}
}

// A frame takes more room in the heap than on the stack.
func TestADeepSwitchFitsOrFails(t *testing.T) {
	onEachEngine(t, func(t *testing.T, config machine.Config) {
		config.Depths = machine.Depths{}
		m := newMachine(t, config, 16<<20)
		defer m.Close()
		written(t, m, `(define (deep n switch) (if (= n 0) (switch) (+ 1 (deep (- n 1) switch))))`)
		for _, program := range []string{
			`(let ((co (make-coroutine deep))) (resume co %d yield) (resume co 0))`,
			`(deep %d (lambda () (resume (make-coroutine (lambda () 0)))))`,
			`(deep %d (lambda () (call/cc (lambda (k) 0))))`,
		} {
			assert.Equal(t, "140000", written(t, m, fmt.Sprintf(program, 140_000)))
			_, failure := evaluate(m, fmt.Sprintf(program, 300_000))
			require.NotNil(t, failure, program)
			assert.Equal(t, machine.LimitMemory, failure.Kind, program)
		}
	})
}
