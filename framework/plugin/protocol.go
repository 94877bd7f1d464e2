package plugin

import (
	"context"
	"math"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/dpd-learn/dpd/framework/plugin/internal/wire"
)

var handshake = goplugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "DPD_PLUGIN_COOKIE", MagicCookieValue: "dpd"}

const (
	// maxMessage is protobuf's own limit. The host cuts batches well below it.
	maxMessage = math.MaxInt32
	// A fixed, wide flow-control window spares each round gRPC's probes of the bandwidth.
	window = 1 << 26
	// ioBuffer lets a round of a few thousand agents cross in one system call.
	ioBuffer = 1 << 18
)

func newServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options,
		grpc.MaxRecvMsgSize(maxMessage), grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.ReadBufferSize(ioBuffer), grpc.WriteBufferSize(ioBuffer))...)
}

func dialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithReadBufferSize(ioBuffer), grpc.WithWriteBufferSize(ioBuffer),
	}
}

// binding attaches the service to go-plugin. The host's has no server.
type binding struct {
	goplugin.NetRPCUnsupportedPlugin
	server wire.PluginServer
}

const bindingName = "dpd"

func (b binding) GRPCServer(_ *goplugin.GRPCBroker, server *grpc.Server) error {
	wire.RegisterPluginServer(server, b.server)
	return nil
}

func (binding) GRPCClient(_ context.Context, _ *goplugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return conn, nil
}
