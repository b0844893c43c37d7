import { connect } from './generated/index.js';
import { blogServer } from './server.js';

const db = await connect(process.env.DATABASE_URL ?? 'sqlite:blog.db', {
  // The parameters are left out, since they hold what users wrote.
  onQuery: ({ sql, ms, tenant, error }) =>
    console.log(`blog ${tenant}: ${error ? 'failed after' : 'took'} ${ms.toFixed(1)} ms: ${sql}`),
});

const server = blogServer(db).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const address = server.address();
  if (typeof address === 'object') console.log(`listening on http://127.0.0.1:${address?.port}`);
});

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => db.close()));
