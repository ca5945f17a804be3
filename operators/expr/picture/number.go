package picture

import (
	"strings"

	"github.com/rootward/rootward/types"
)

var numberKeywords = strings.Fields("9 0 . , D G FM SG S MI PL PR TH L V EEEE RN")

// numberTemplate is a template for numbers, with what is known once all of it is read.
type numberTemplate struct {
	tokens []token
	// The places before and after the point; the first place that shows a
	// leading zero; and how many places after the point show a trailing one.
	wholePlaces, scale, firstZero, keptScale int

	fill, hasPoint bool
	// anchored is S or PR, which stand right beside the digits, or else empty.
	anchored   string
	signBefore bool
	// signPlaced is set if MI or SG says where the sign goes.
	signPlaced bool
}

func parseNumberTemplate(template string) (*numberTemplate, error) {
	tokens, err := split(template, numberKeywords)
	n := &numberTemplate{tokens: tokens, firstZero: len(tokens)}
	for _, t := range tokens {
		switch t.keyword {
		case "9", "0":
			n.addPlace(t.keyword == "0")
		case ".", "D":
			if n.hasPoint {
				return nil, types.Errorf(types.SyntaxError, "multiple decimal points")
			}
			n.hasPoint = true
		case "FM":
			n.fill = true
		case "S", "PR", "MI", "SG":
			if n.anchored != "" || n.signPlaced {
				return nil, types.Errorf(types.SyntaxError, "a template may place the sign only once")
			}
			if n.signPlaced = t.keyword == "MI" || t.keyword == "SG"; !n.signPlaced {
				n.anchored, n.signBefore = t.keyword, n.wholePlaces+n.scale == 0
			}
		case "V", "EEEE", "RN":
			return nil, unsupported(t.text, "to_char")
		}
	}
	return n, err
}

func (n *numberTemplate) addPlace(zero bool) {
	if n.hasPoint {
		if n.scale++; zero {
			n.keptScale = n.scale
		}
		return
	}
	if zero {
		n.firstZero = min(n.firstZero, n.wholePlaces)
	}
	n.wholePlaces++
}

// Number prints a number by a template. The function digits returns the number
// as a plain decimal, rounded to at most scale places.
func Number(template string, digits func(scale int) string) (string, error) {
	n, err := parseNumberTemplate(template)
	if err != nil {
		return "", err
	}
	text, negative := strings.CutPrefix(digits(n.scale), "-")
	whole, fraction, _ := strings.Cut(text, ".")
	switch {
	case len(whole) > n.wholePlaces:
		whole, fraction = strings.Repeat("#", n.wholePlaces), strings.Repeat("#", len(fraction))
	case n.fill:
		fraction = fraction[:max(len(strings.TrimRight(fraction, "0")), min(n.keptScale, len(fraction)))]
	}
	if whole == "0" && fraction != "" {
		whole = ""
	}
	p := numberPrinter{numberTemplate: n, whole: whole, fraction: fraction, negative: negative}
	for _, t := range n.tokens {
		p.print(t)
	}
	return p.out.String(), nil
}

// numberPrinter fills a template's places, from the left.
type numberPrinter struct {
	*numberTemplate
	whole, fraction   string
	negative, started bool
	place             int
	out               strings.Builder
}

// blank writes the space that stands for something left out.
func (p *numberPrinter) blank() {
	if !p.fill {
		p.out.WriteByte(' ')
	}
}

// sign writes one of two marks. An empty mark is a blank.
func (p *numberPrinter) sign(ifNegative, otherwise string) {
	if p.negative {
		otherwise = ifNegative
	}
	if p.out.WriteString(otherwise); otherwise == "" {
		p.blank()
	}
}

// write writes a digit or the point, after the sign if it is the first.
func (p *numberPrinter) write(c byte) {
	switch {
	case p.started || p.signPlaced:
	case p.anchored == "":
		p.sign("-", "")
	case p.anchored == "PR":
		p.sign("<", "")
	case p.signBefore:
		p.sign("-", "+")
	}
	p.started = true
	p.out.WriteByte(c)
}

func (p *numberPrinter) print(t token) {
	switch t.keyword {
	case "":
		p.out.WriteString(t.text)
	case "9", "0":
		p.digit()
	case ".", "D":
		p.write('.')
	case ",", "G":
		if p.started {
			p.write(',')
		} else {
			p.blank()
		}
	case "L":
		p.out.WriteByte(' ')
	case "MI":
		p.sign("-", "")
	case "PL":
		p.sign("", "+")
	case "SG":
		p.sign("-", "+")
	case "TH":
		if !p.negative && !p.hasPoint && !strings.HasPrefix(p.whole, "#") {
			p.out.WriteString(inCaseOf(t.text, ordinalSuffix(p.whole)))
		}
	}
}

func (p *numberPrinter) digit() {
	switch fromPoint := p.place - p.wholePlaces; {
	case fromPoint >= len(p.fraction):
	case fromPoint >= 0:
		p.write(p.fraction[fromPoint])
	case -fromPoint <= len(p.whole):
		p.write(p.whole[len(p.whole)+fromPoint])
	case p.place >= p.firstZero:
		p.write('0')
	default:
		p.blank()
	}
	switch p.place++; {
	case p.place < p.wholePlaces+p.scale:
	case p.anchored == "PR":
		p.sign(">", "")
	case p.anchored == "S" && !p.signBefore:
		p.sign("-", "+")
	}
}
