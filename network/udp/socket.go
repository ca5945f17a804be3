package udp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// DefaultPort serves an address that names none.
const DefaultPort = 7433

// group is where motes on one link find each other.
var group = netip.MustParseAddrPort("[ff02::7277]:7434")

const (
	// bufferBytes is room for the packets of a large report, which come at once. The kernel may grant less.
	bufferBytes = 4 << 20
	// sendPatience is how long a full queue may hold up the mote.
	sendPatience = 20 * time.Millisecond
)

// sockets are a node's own socket, which sends everything, and one for each multicast link.
type sockets struct {
	own    *net.UDPConn
	joined []*net.UDPConn
	groups []netip.AddrPort
}

// splitAddress reads HOST:PORT, HOST or :PORT.
func splitAddress(address string) (host string, port uint16, err error) {
	if ip, err := netip.ParseAddr(strings.Trim(address, "[]")); err == nil && !strings.Contains(address, "]:") {
		return ip.String(), DefaultPort, nil
	}
	host, digits := address, strconv.Itoa(DefaultPort)
	if strings.Contains(address, ":") {
		host, digits, err = net.SplitHostPort(address)
	}
	number, errPort := strconv.ParseUint(digits, 10, 16)
	if err != nil || errPort != nil || strings.ContainsAny(host, "/ ") || host != "" && strings.Trim(host, "0123456789") == "" {
		return "", 0, fmt.Errorf("%q is not an address such as 192.168.1.20:%d", address, DefaultPort)
	}
	return host, uint16(number), nil
}

func listen(address string, interfaces []string) (*sockets, error) {
	host, port, err := splitAddress(address)
	if err != nil {
		return nil, err
	}
	if host == "" && len(interfaces) > 0 {
		host = "::" // Go would choose IPv4 alone where loopback is down
	}
	local, err := net.ResolveUDPAddr("udp", net.JoinHostPort(host, strconv.Itoa(int(port))))
	if err != nil {
		return nil, err
	}
	s := &sockets{}
	if s.own, err = net.ListenUDP("udp", local); errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("UDP address %s is in use, perhaps by another mote or server; stop that, or choose another port", local)
	} else if err != nil {
		return nil, err
	}
	_, _ = s.own.SetReadBuffer(bufferBytes), s.own.SetWriteBuffer(bufferBytes) // the defaults work too
	for _, name := range interfaces {
		if err := s.join(name); err != nil {
			s.close()
			return nil, fmt.Errorf("--multicast %s: %w", name, err)
		}
	}
	return s, nil
}

func (s *sockets) join(name string) error {
	if ip := s.address().Addr(); !ip.IsUnspecified() || !ip.Is6() {
		return fmt.Errorf("multicast needs IPv6, and an address without a host, such as :%d", s.address().Port())
	}
	device, err := net.InterfaceByName(name)
	if err != nil {
		return errors.New("there is no such network interface; \"ip link\" lists them")
	}
	if device.Flags&net.FlagMulticast == 0 {
		return errors.New("this interface cannot multicast; name the neighbours with --peer")
	}
	conn, err := net.ListenMulticastUDP("udp6", device, net.UDPAddrFromAddrPort(group))
	if err != nil {
		return err
	}
	_ = conn.SetReadBuffer(bufferBytes) // the default works too
	s.joined, s.groups = append(s.joined, conn), append(s.groups, netip.AddrPortFrom(group.Addr().WithZone(name), group.Port()))
	return nil
}

func (s *sockets) address() netip.AddrPort {
	return unmapped(s.own.LocalAddr().(*net.UDPAddr).AddrPort())
}

func unmapped(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

func (s *sockets) send(datagram []byte, to netip.AddrPort) error {
	_ = s.own.SetWriteDeadline(time.Now().Add(sendPatience)) // on a closed socket the write fails too
	_, err := s.own.WriteToUDPAddrPort(datagram, to)
	return err
}

// resolve finds a peer's address, of a family that the node's socket can reach.
func (s *sockets) resolve(ctx context.Context, peer string) (netip.AddrPort, error) {
	host, port, err := splitAddress(peer)
	if err != nil {
		return netip.AddrPort{}, err
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		return unmapped(netip.AddrPortFrom(ip, port)), nil
	}
	family := "ip"
	if ip := s.address().Addr(); ip.Is4() {
		family = "ip4"
	} else if !ip.IsUnspecified() {
		family = "ip6"
	}
	found, err := net.DefaultResolver.LookupNetIP(ctx, family, host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	ipv4First := func(a, b netip.Addr) int { return a.Unmap().Compare(b.Unmap()) }
	return unmapped(netip.AddrPortFrom(slices.MinFunc(found, ipv4First), port)), nil
}

func (s *sockets) close() {
	for _, conn := range append(s.joined, s.own) {
		_ = conn.Close()
	}
}
