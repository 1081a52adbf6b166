import * as f from '../../input/fields.js';

export const sweepField = () =>
  f.struct({
    on: f.optional(f.list(f.text()), 'The buses to disturb. The default is all that are used.'),
    accept: f.withDefault(
      f.list(f.text()),
      [],
      'Text with which the software reports an error cleanly.',
    ),
    patience: f.optional(
      f.duration(),
      'How long the software gets to go back to its work. The default is about 30s, and less while it polls.',
    ),
  });
