import '../no-eval';
import '@fontsource-variable/inter/wght.css';
import '../styles/base.css';
import './show.css';
import './dialogs.css';
import './set-list.css';
import { createRoot } from 'react-dom/client';
import { ShowApp } from './app';
import { connect } from './connection';
import { applyTheme, keepAwake } from './screen';
import { checkStandbys } from './takeover';

applyTheme();
keepAwake();
checkStandbys();
connect();
// Opening a new link changes only what follows the #.
addEventListener('hashchange', connect);

createRoot(document.getElementById('root') ?? document.body).render(<ShowApp />);
