// dist/commands.cjs. Loading main.ts runs the command, so the tuning comes first.
import './tuning.ts';
import './main.ts';
