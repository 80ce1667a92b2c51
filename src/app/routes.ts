/** The routes for operators. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Service } from './service';

export function respond(response: ServerResponse, status: number, text: string, type = 'text/plain'): void {
  response.writeHead(status, { 'content-type': type }).end(text);
}

/** Gives false for a request that is none of them. */
export async function answerOperator(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  if (request.method !== 'GET' && request.method !== 'HEAD') return false;
  const { registry } = service.metrics;
  switch (request.url?.split('?')[0]) {
    case '/ping':
      respond(response, 200, 'PONG');
      return true;
    case '/healthz':
      respond(response, 200, 'ok\n');
      return true;
    case '/readyz':
      if (await service.isReady()) respond(response, 200, 'ok\n');
      else respond(response, 503, 'not ready\n');
      return true;
    case '/metrics':
      respond(response, 200, await registry.metrics(), registry.contentType);
      return true;
    default:
      return false;
  }
}
