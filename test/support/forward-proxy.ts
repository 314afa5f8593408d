import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo, type Socket } from 'node:net';

/** A proxy on loopback that takes CONNECT. Whatever host is asked for, it tunnels to that port on loopback. */
export class ForwardProxy {
  /** The host of each tunnel that was asked for. */
  hosts: string[] = [];
  logins: (string | undefined)[] = [];
  /** What to do in place of opening a tunnel. */
  fault: number | 'hang' | 'drop' | undefined;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer().on('connect', ({ url, headers }, client: Socket) => {
    const { hostname, port } = new URL(`http://${url}`);
    this.hosts.push(hostname);
    this.logins.push(headers['proxy-authorization']);
    this.keep(client);
    if (this.fault === 'drop') return void client.destroy();
    if (this.fault === 'hang') return;
    if (this.fault) return void client.end(`HTTP/1.1 ${this.fault} Refused\r\n\r\n`);
    const target = this.keep(connect(Number(port), '127.0.0.1'));
    target.once('connect', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(target).pipe(client);
    });
    target.once('error', () => client.destroy());
  });

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  async listen(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return this;
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await once(this.server.close(), 'close');
  }

  private keep(socket: Socket): Socket {
    this.sockets.add(socket);
    return socket.on('error', () => undefined);
  }
}

/** A loopback URL under a name that only the proxy can reach. */
export const behindProxy = (url: string, name: string) => url.replace('127.0.0.1', `${name}.test`);
