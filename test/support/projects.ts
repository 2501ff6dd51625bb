// Temporary projects on disk. They are removed when the test process ends.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const REPO = path.resolve(import.meta.dirname, '../..');
export const TOOLS = path.join(REPO, 'test/tools');

/** File contents by relative path. An object is written as JSON, and `null` leaves a default file out. */
export type Files = Record<string, string | Uint8Array | object | null>;

export interface ProjectOptions {
  /** Merged into the default tsconfig.json. */
  compilerOptions?: object;
  /** `engines.node` of the default package.json. */
  node?: string;
}

export interface TempProject {
  root: string;
  path(name: string): string;
  read(name: string): string;
  write(files: Files): void;
}

const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'unleak-test-')));
process.on('exit', () => fs.rmSync(base, { recursive: true, force: true }));

/** A folder with these files and nothing else: no tsconfig and no node_modules. */
export function bareProject(files: Files = {}): TempProject {
  const root = fs.mkdtempSync(path.join(base, 'p'));
  const project: TempProject = {
    root,
    path: (name) => path.join(root, name),
    read: (name) => fs.readFileSync(path.join(root, name), 'utf8'),
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        if (content === null) continue;
        const isRaw = typeof content === 'string' || content instanceof Uint8Array;
        fs.mkdirSync(path.dirname(project.path(name)), { recursive: true });
        fs.writeFileSync(project.path(name), isRaw ? content : `${JSON.stringify(content, null, 2)}\n`);
      }
    },
  };
  project.write(files);
  return project;
}

/** A strict, modern project for Node 24 whose imports resolve to the packages in test/tools. */
export function tempProject(files: Files = {}, { compilerOptions, node = '>=24' }: ProjectOptions = {}): TempProject {
  const project = bareProject({
    'package.json': { private: true, engines: { node } },
    'tsconfig.json': {
      compilerOptions: {
        strict: true,
        target: 'es2022',
        module: 'preserve',
        lib: ['es2023', 'esnext.disposable'],
        types: ['node'],
        allowJs: true,
        skipLibCheck: true,
        noEmit: true,
        ...compilerOptions,
      },
    },
    ...files,
  });
  fs.symlinkSync(path.join(TOOLS, 'node_modules'), project.path('node_modules'), 'junction');
  return project;
}

/** The texts of the files in a folder of the repository, by name. */
export function textsIn(folder: string): Record<string, string> {
  const names = fs.readdirSync(path.join(REPO, folder));
  return Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(REPO, folder, name), 'utf8')]));
}
