import { expect, it } from 'vitest';
import { keepSecret, redacted } from '../../src/io/secrets.js';

it('hides the whole of a secret that holds another', () => {
  for (const secret of ['admin', 'admin-2024!']) keepSecret(secret);
  expect(redacted('admin logs in with admin-2024!')).toBe('*** logs in with ***');
});
