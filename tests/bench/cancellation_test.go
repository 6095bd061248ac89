package bench

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/lispm"
)

// dive calls a thunk from under n frames.
const dive = `(define (dive n thunk) (if (= n 0) (thunk) (+ 1 (dive (- n 1) thunk))))
	(define (churn) (make-list 100 0) (churn))
	(define (collect-for-ever) (collect-garbage) (collect-for-ever))`

// longWork is what BenchmarkCancellation interrupts. Each form is repeated without end.
var longWork = []struct{ name, setup, form string }{
	{"loop", ``, `#f`},
	{"calls", `(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))`, `(fib 40)`},
	{"make-vector", ``, `(make-vector 50000000 0)`},
	{"string-append", `(define text (make-string 100000000 #\a))`, `(string-append text text)`},
	{"sort", `(define items (list-tabulate 1000000 (lambda (i) (modulo (* i 7919) 1000003))))`, `(list-sort < items)`},
	{"equal", `(define a (make-list 3000000 '(1))) (define b (make-list 3000000 (list 1)))`, `(equal? a b)`},
	{"write", `(define items (iota 3000000))`, `(write items)`},
	{"multiply", `(define big (- (expt 2 30000000) 1))`, `(* big big)`},
	{"number-to-string", `(define big (- (expt 2 30000000) 1))`, `(number->string big)`},
	{"macro", `(define-syntax twice (syntax-rules () ((_ x ...) (twice x ... x ...))))`, `(eval '(twice 1))`},
	{"compile", `(define form (cons 'begin (make-list 200000 '(lambda (x) (list x x)))))`, `(eval form)`},
	{"collection", `(define items (make-list 5000000 0))`, `(collect-garbage)`},
	{"collection-600MiB", `(define lists (list-tabulate 600 (lambda (i) (make-list 65536 i))))`, `(collect-garbage)`},
	{"collection-2GiB", `(define lists (list-tabulate 2000 (lambda (i) (make-list 65536 i))))`, `(collect-garbage)`},
	{"large-objects", `(define all (list-tabulate 50000 (lambda (i) (make-vector 4100 i))))`, `(collect-garbage)`},
	{"huge-garbage", ``, `(make-bytevector 1500000000 1)`},
	{"changing-shapes", ``, `(begin (make-list 20000000 0) (make-bytevector 300000000 0))`},
	{"thinning", `(define (thin all) (if (pair? all) (begin (set-cdr! all (cddr all)) (thin (cdr all)))))`,
		`(let ((all (iota 20000000))) (thin all) (collect-garbage) all)`},
	{"fill", `(define v (make-vector 60000000 0))`, `(vector-fill! v (list 1))`},
	{"make-list", ``, `(make-list 30000000 (list 1))`},
	{"apply", `(define items (list-tabulate 5000000 list))`, `(apply (lambda all (collect-garbage) all) items)`},
	{"table", ``, `(let ((t (make-hash-table equal?))) (do ((i 0 (+ i 1))) (#f) (hash-table-set! t i i)))`},
	{"identities", ``, `(let ((t (make-hash-table eq?))) (do ((i 0 (+ i 1))) (#f) (hash-table-set! t (list i) i)))`},
	{"dive", dive, `(dive 20000000 churn)`},
	{"dive-and-return", dive, `(dive 20000000 (lambda () 0))`},
	{"dive-and-collect", dive, `(dive 20000000 collect-for-ever)`},
	{"dive-and-escape", dive, `(guard (e (#t e)) (dive 20000000 (lambda () (raise 0))))`},
	{"dive-and-capture", dive, `(dive 20000000 (lambda () (call/cc (lambda (k) (churn)))))`},
	{"dive-to-the-limit", dive, `(guard (e (#t e)) (with-recursion-limits (:call-depth 10000000) (dive 20000000 churn)))`},
	{"extents", `(define p (make-parameter 0)) (define (nest) (parameterize ((p 1)) (dynamic-wind list nest list)))`, `(nest)`},
	{"nested-coroutines", `(define (nest) (+ 1 (resume (make-coroutine nest))))`, `(nest)`},
	{"waiting-coroutines", `(define all (list-tabulate 1000000 (lambda (i) (let ((co (make-coroutine (lambda () (yield) i)))) (resume co) co))))`, `(collect-garbage)`},
	{"symbols", `(define (name i) (string->symbol (number->string i))) (define all (list-tabulate 5000000 name))`, `(collect-garbage)`},
	{"new-symbols", `(define all '()) (define i 0)`, `(begin (set! i (+ i 1)) (set! all (cons (string->symbol (number->string i)) all)))`},
	{"ports", `(define all (list-tabulate 1000000 (lambda (i) (open-input-string ""))))`, `(collect-garbage)`},
	{"handles", `(define all (list-tabulate 1000000 (lambda (i) (new-handle))))`, `(collect-garbage)`},
	{"new-handles", ``, `(begin (list-tabulate 1000000 (lambda (i) (new-handle))) (collect-garbage))`},
	{"code", `(do ((i 0 (+ i 1))) ((= i 500000)) (eval (list 'define (list (string->symbol (number->string i)) 'x) '(list x x))))`, `(collect-garbage)`},
	{"new-code", `(define i 0)`, `(begin (set! i (+ i 1)) (eval (list 'define (list (string->symbol (number->string i)) 'x) '(list x x))))`},
}

// BenchmarkCancellation reports the time from a deadline to the end of the call,
// as a mean and at worst. The deadline differs from one iteration to the next.
func BenchmarkCancellation(b *testing.B) {
	for _, work := range longWork {
		b.Run(work.name, func(b *testing.B) {
			m := limitedMachine(b, lispm.Limits{Memory: 8 << 30, CallDepth: lispm.Unlimited}, "")
			require.NoError(b, m.Define("new-handle", func() any { return lispm.View(&struct{ N int }{}) }))
			_, err := m.Eval(context.Background(), work.setup)
			require.NoError(b, err)
			var total, worst time.Duration
			for i := 0; b.Loop(); i++ {
				deadline := time.Now().Add(time.Duration(5+i*137%900) * time.Millisecond)
				ctx, cancel := context.WithDeadline(context.Background(), deadline)
				_, err := m.Eval(ctx, "(let loop () (values "+work.form+") (loop))")
				latency := time.Since(deadline)
				cancel()
				require.ErrorIs(b, err, context.DeadlineExceeded)
				total, worst = total+latency, max(worst, latency)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(total.Seconds()*1000/float64(b.N), "mean-ms")
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}
