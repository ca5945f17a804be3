package web

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of the page")

// browser is the page in headless Chromium. The test fails if its console shows an error.
type browser struct {
	testing.TB
	ctx context.Context
}

func open(t testing.TB, url string) browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Program(t, "chromium")),
		chromedp.DisableGPU, chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1360, 900))

	console, listened := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(listened)
		for message, err := range console {
			if err == nil && (message.Type == "error" || message.IsException()) {
				t.Errorf("console: %s", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		stop()
		<-listened
	})
	b.do(chromedp.Navigate(url))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func evaluate[T bool | float64 | string](b browser, script string) T {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T]("{ const $ = (s) => document.querySelector(s); "+script+" }"))
	if err != nil {
		b.Fatalf("%s: %v", script, err)
	}
	return result
}

// await waits for a condition, in which $ finds an element.
func (b browser) await(condition string) {
	b.Helper()
	for deadline := time.Now().Add(time.Minute); !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("never true: %s\nThe page says:\n%.3000s", condition, evaluate[string](b, "document.body.innerText"))
		}
	}
}

func (b browser) awaitText(selector, text string) {
	b.Helper()
	b.await("$('" + selector + "')?.textContent.includes(" + strconv.Quote(text) + ")")
}

func (b browser) choose(selector, value string) {
	b.Helper()
	evaluate[bool](b, "$('"+selector+"').value = "+strconv.Quote(value)+"; $('"+selector+"').dispatchEvent(new Event('change'))")
}

// run starts a query by keyboard.
func (b browser) run(sql string) {
	b.Helper()
	b.await("$('#sql').value")
	evaluate[string](b, "$('#sql').value = "+strconv.Quote(sql))
	b.do(chromedp.Focus("#sql"), chromedp.KeyEvent(kb.Tab), chromedp.KeyEvent(kb.Enter))
}

func (b browser) photograph(name string) {
	b.Helper()
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
}

const chartPoints = "($('#chart-answer .line')?.points.length ?? 0)"

func TestTheChartGrowsAndLossBringsTheDelta(t *testing.T) {
	server, _ := serve(t, testserver.Generate(t, world.Recipe{Topology: "random:600"}), "")
	page := open(t, server.URL)
	page.awaitText("#legend", "600 tree")
	page.photograph("start")

	page.run(strings.Replace(evaluate[string](page, "$('#sql').value"), "1s", "100ms", 1))
	page.await(chartPoints + " > 3")
	page.await(chartPoints + " > " + evaluate[string](page, "String("+chartPoints+" + 10)"))
	page.await("$('#chart-answer .band') && $('#chart-answer .truth') && $('#chart-coverage') && $('#chart-radio_bytes')")
	page.awaitText("#plan", "on the motes")
	page.awaitText("#statements", "median(temperature)")
	page.await("/(^|\\D)0 multipath/.test($('#legend').textContent)")

	page.do(chromedp.Focus("#loss"), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 8)))
	page.awaitText("#loss-shown", "40%")
	page.await("/[1-9]\\d* multipath/.test($('#legend').textContent)")
	page.await(chartPoints + " > 60")
	page.photograph("delta")

	page.do(chromedp.Click("#stop"))
	page.awaitText("#status", "Stopped")
	page.awaitText("#statements", "Nothing is running")
}

func TestEveryExampleDrawsSomething(t *testing.T) {
	server, _ := serve(t, testserver.Generate(t, world.Recipe{}), "")
	page := open(t, server.URL)
	page.await("$('#examples').length > 1")
	page.choose("#colour", "value temperature")
	page.awaitText("#legend", "queried every")
	for i, name := range strings.Split(evaluate[string](page, "[...$('#examples').options].slice(1).map((o) => o.value).join('\\n')"), "\n") {
		page.choose("#examples", name)
		sql := strings.NewReplacer("PERIOD 1s", "PERIOD 20ms FOR 12", "PERIOD 2s", "PERIOD 20ms FOR 12").Replace(evaluate[string](page, "$('#sql').value"))
		page.run(sql)
		page.awaitText("#status", "SELECT")
		page.await("$('#rows td') && !$('.error:not([hidden])')")
		if strings.Contains(sql, "PERIOD") {
			page.await("$('#charts .line, #charts .column')")
		}
		page.photograph("example" + strconv.Itoa(i))
	}

	page.do(chromedp.EmulateViewport(380, 800), chromedp.Focus("#map"), chromedp.KeyEvent("n"))
	page.awaitText("#picked", "Mote ")
	page.run("SELECT epoch, median(light), coverage(), radio_bytes() FROM sensors SAMPLE PERIOD 20ms FOR 12")
	page.awaitText("#status", "SELECT 12")
	if evaluate[bool](page, "document.documentElement.scrollWidth > 380") {
		t.Error("a narrow window scrolls sideways")
	}
	page.photograph("narrow")
}

func TestLabelsAndErrorsStayText(t *testing.T) {
	const markup = `<script>document.title = 'run'</script><img src=x>`
	w := testserver.Generate(t, world.Recipe{Topology: "line:1"})
	w.Data = world.Labelled(w.Data, []world.Label{{Column: types.Column{Name: "room", Type: types.Text}, Values: []types.Value{types.NewText(markup)}}})
	server, _ := serve(t, w, "sécret")
	page := open(t, server.URL)
	page.await("!$('#login').hidden")
	page.photograph("login")
	page.do(chromedp.SendKeys("#password", "sécret"+kb.Enter))

	page.run("SELECT room, frequent(room), frequent_counts(room) FROM sensors GROUP BY room")
	page.awaitText("#rows td", markup)
	page.awaitText("#chart-frequent title", markup)
	page.run(`SELECT "` + markup + `" FROM sensors`)
	page.awaitText("#messages .error", markup)
	page.photograph("error")
	if evaluate[bool](page, "document.title !== 'Rootward' || Boolean($('main script, main img'))") {
		t.Error("the markup became elements")
	}
}

// BenchmarkMap measures the frames while a map of 10,000 motes is moved.
func BenchmarkMap(b *testing.B) {
	server, _ := serve(b, testserver.Generate(b, world.Recipe{Topology: "random:10000"}), "")
	page := open(b, server.URL)
	page.awaitText("#legend", "10,000 tree")
	page.choose("#colour", "value temperature")
	page.awaitText("#legend", "queried every")
	page.photograph("large")
	evaluate[float64](page, `window.frames120 = 0; const began = performance.now(); let frame = 0;
		const step = () => {
			$('#map').dispatchEvent(new KeyboardEvent('keydown', { key: frame % 2 ? 'ArrowLeft' : 'ArrowRight' }));
			if (++frame < 120) requestAnimationFrame(step); else window.frames120 = performance.now() - began;
		};
		requestAnimationFrame(step)`)
	page.await("window.frames120")
	b.ReportMetric(120_000/evaluate[float64](page, "window.frames120"), "frames/s")
	b.ReportMetric(0, "ns/op")
}
