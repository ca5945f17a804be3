package trace

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/trace/table"
	"github.com/rootward/rootward/network/world"
)

// readLinks returns the links that deliver anything, between indexes into the roster.
func (l *loader) readLinks() ([]world.Link, error) {
	if l.Links == "" {
		return nil, nil
	}
	var links []world.Link
	err := l.withFile(l.Links, nil, nil, func(f *file) error {
		columns, percent, err := linkColumns(f)
		if err != nil {
			return err
		}
		seen := map[[2]int]float64{}
		return f.eachRow(func(row table.Row) error {
			cells := append(row.Cells, "", "", "")
			link, err := l.readLink(f, [3]string{cells[columns[0]], cells[columns[1]], cells[columns[2]]}, percent)
			if err != nil {
				return err
			}
			ends := [2]int{link.Sender, link.Receiver}
			if earlier, repeated := seen[ends]; repeated && earlier == link.Delivery {
				return &rowError{&f.incomplete, "it repeats a link"}
			} else if repeated {
				return errors.New("this link already has another delivery probability")
			}
			if seen[ends] = link.Delivery; link.Delivery > 0 && link.Sender != link.Receiver {
				links = append(links, link)
			}
			return nil
		})
	})
	return links, err
}

// linkColumns finds the sender, the receiver and the probability by name, or else takes them in that order.
func linkColumns(f *file) (columns [3]int, percent bool, err error) {
	columns = [3]int{f.column(senderNames...), f.column(receiverNames...), f.column(deliveryNames...)}
	if columns[0] < 0 || columns[1] < 0 {
		columns = [3]int{0, 1, 2}
	} else if columns[2] < 0 && len(f.Names) <= 3 {
		columns[2] = 3 - columns[0] - columns[1]
	}
	if columns[2] < 0 || (columns[2] < len(f.Names) && strings.Contains(table.Key(f.Names[columns[2]]), "loss")) {
		return columns, false, fmt.Errorf("no column is the delivery probability among %s; name one delivery", quoted(f.Names))
	}
	return columns, columns[2] < len(f.Names) && strings.Contains(f.Names[columns[2]], "%"), nil
}

func (l *loader) readLink(f *file, cells [3]string, percent bool) (world.Link, error) {
	text, marked := strings.CutSuffix(cells[2], "%")
	n, err := f.numbers.Parse(strings.TrimSpace(text))
	if percent || marked {
		n.Float /= 100
	}
	_, known := l.motes.find(cells[0])
	switch {
	case !known && (isTotal(cells[0]) || (err != nil && !cell.IsNumber(cells[0]))):
		return world.Link{}, errTrimming
	case cell.IsBlank(cells[0]) || cell.IsBlank(cells[1]):
		return world.Link{}, f.incompleteRow("sender or receiver")
	case cell.IsNoNumber(text) || l.isNull(text):
		return world.Link{}, f.incompleteRow("delivery probability")
	case err != nil:
		return world.Link{}, fmt.Errorf("the delivery probability %.40q %w", text, err)
	case n.Float < 0 || n.Float > 1:
		return world.Link{}, fmt.Errorf("the delivery probability %s is not between 0 and 1; write percentages with %%", cells[2])
	}
	sender, errSender := l.motes.add(cells[0])
	receiver, errReceiver := l.motes.add(cells[1])
	return world.Link{Sender: sender, Receiver: receiver, Delivery: n.Float}, errors.Join(errSender, errReceiver)
}

// connect chooses the base station and sets who hears whom.
func (l *loader) connect(w *world.World, numbers []int, links []world.Link) error {
	switch base, known := l.motes.find(l.Base); {
	case known:
		w.Base = numbers[base]
	case l.Base != "":
		return fmt.Errorf("--base %s: the files name no such mote", l.Base)
	case w.IDs[0] == 0 && slices.ContainsFunc(links, func(link world.Link) bool { return link.Sender == 0 || link.Receiver == 0 }):
		w.Base = 0
	default:
		w.Base = w.Central()
	}
	if l.Links == "" {
		var err error
		l.report.RangeMetres, err = w.Connect(l.RangeMetres)
		return err
	}
	// A base station that only listened during the measurements can still send.
	if !slices.ContainsFunc(links, func(link world.Link) bool { return link.Sender == w.Base }) {
		for _, link := range links {
			if link.Receiver == w.Base {
				links = append(links, world.Link{Sender: w.Base, Receiver: link.Sender, Delivery: link.Delivery})
			}
		}
	}
	w.SetLinks(links)
	return nil
}
