import { NestFactory } from '@nestjs/core';
import { ExpressAdapter, type NestExpressApplication } from '@nestjs/platform-express';
import { EXIT_DO_NOT_RESTART } from '@rigwire/bus/contract';
import { errorMessage } from '@rigwire/home';
import type { ServiceContext } from '@rigwire/service';
import { NetworkAccess, addressOf, configureWeb, httpsOptionsOf } from './api';
import { AppModule } from './app.module';
import { BusTransport } from './control';
import { RigControl } from './playback';
import { ProjectStore } from './project';
import { warmUp } from './run';
import { Role } from './standby';

/** Starts the engine as one NestJS application, which serves both the bus and the studio. */
export async function startEngine(context: ServiceContext): Promise<{ close(): Promise<void> }> {
  const { launch } = context;
  const application = await NestFactory.create<NestExpressApplication>(
    AppModule.of(context),
    new ExpressAdapter(),
    {
      logger: false,
      abortOnError: false,
      bodyParser: false,
      forceCloseConnections: true,
      httpsOptions: await httpsOptionsOf(launch),
    },
  );
  const rig = application.get(RigControl);
  const role = application.get(Role);
  configureWeb(application);
  application.connectMicroservice({ strategy: application.get(BusTransport) }, { inheritAppConfig: true });
  await application.init();

  // A busy studio port is logged, not fatal: the engine still runs.
  await application.listen(launch.studioPort, launch.listen).then(
    () => (rig.studio = addressOf(application.getHttpServer(), launch)),
    (error: unknown) => context.log.error(`The studio could not be opened: ${errorMessage(error)}`),
  );
  void application.get(NetworkAccess).restore();
  Promise.all([role.assume(() => application.startAllMicroservices()), warmUp()]).then(
    () => context.tellSupervisor({ type: 'ready', studio: rig.studio }),
    (error: unknown) => {
      context.log.error(errorMessage(error));
      context.exit(EXIT_DO_NOT_RESTART);
    },
  );

  return {
    // Notes are released before Nest closes anything, as a slow browser could hold that up.
    async close() {
      application.get(ProjectStore).stop();
      role.leave();
      await rig.stop();
      await application.close();
    },
  };
}
